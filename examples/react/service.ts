import { resource, t } from 'resourcery'
import { type Service, service, sqlStore } from 'resourcery/server'
import { z } from 'zod'
import { task } from '../tasks/task.js'

/** The shared definition, with a rule that only the server knows, so that the form has a 422 to show. */
const title = t.string().check(z.string().max(30, 'is longer than 30 characters'))
const servedTask = resource('task', { attributes: { ...task.attributes, title } })

const CHORES = ['Water', 'Feed', 'Prune', 'Repot', 'Dust']
const PLANTS = ['fern', 'cactus', 'orchid', 'ivy', 'basil', 'palm', 'fig', 'aloe', 'mint']

/** A service of 45 made-up tasks in memory, with no sign-in. */
export async function sampleService(): Promise<Service> {
  const app = service({ store: sqlStore(':memory:') }).resources(servedTask)
  for (const plant of PLANTS)
    for (const chore of CHORES) await app.records(servedTask).create({ title: `${chore} the ${plant}` })
  return app
}
