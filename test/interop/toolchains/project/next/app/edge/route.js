import { Person } from '../person.js'

export const runtime = 'edge'

export const GET = async () => Response.json({ runtime: typeof EdgeRuntime, people: await Person.all() })
