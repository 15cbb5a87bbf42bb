import { expect, test } from 'vitest'
import { serve } from '../../support/server.js'
import { example } from './command.js'

test('an unknown example gets the names of the known ones', async () => {
  const { code, stderr } = await example('weather')
  expect(stderr).toContain('There is no example named weather')
  expect(stderr).toContain('companies|stock-prices|orders|logs|soap')
  expect(code).toBe(2)
})

test('--help succeeds, and a missing argument is a usage error', async () => {
  const [help, wrong] = await Promise.all([example('companies', '--help'), example('companies', 'people')])
  expect(help).toMatchObject({ code: 0, stdout: expect.stringContaining('influence <company>') })
  expect(wrong).toMatchObject({ code: 2, error: "error: missing required argument 'company'" })
})

test('a --url that is not one is a usage error', async () => {
  expect(await example('companies', 'list', 'person', '--url', 'nonsense')).toMatchObject({
    code: 2,
    error: expect.stringMatching(/^error: .*http or https URL/),
  })
})

test('serve says when its port is taken', async () => {
  const { port } = new URL((await serve()).url)
  expect(await example('companies', 'serve', '--port', port)).toMatchObject({
    code: 2,
    error: expect.stringMatching(/^error: .*the port is in use/),
  })
})
