import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'

test('the tour prints each call beside its exchange, and exits', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'examples/tour.ts'])
  expect(stdout).toContain(`const ryan = await Person.create({ name: 'Ryan' })
  > POST /people.json {"person":{"name":"Ryan"}}
  < 201 {"id":1,"name":"Ryan","age":null,"lock_version":0}`)
  expect(stdout.match(/^ {2}< \d+/gm).map((line) => Number(line.slice(4)))).toEqual([
    201, 200, 200, 409, 422, 201, 200, 201, 200, 200, 204, 404,
  ])
  expect(stdout.match(/^ {2}! \w+/gm)).toEqual(['  ! ResourceConflict'])
  expect(stdout).toContain(`[ "Name can't be blank" ]`)
})
