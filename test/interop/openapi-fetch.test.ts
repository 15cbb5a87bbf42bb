import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { sqlStore } from 'resourcery/server'
import { expect, it, onTestFinished } from 'vitest'
import { tsc } from '../../scripts/project.js'
import { shop } from '../server/relations/shop.js'
import { npmFile } from './peers/installed.js'
import { run } from './peers/process.js'

const PROGRAM = `
import createClient from 'openapi-fetch'
import type { paths } from './schema.js'

export async function main(baseUrl: string) {
  const api = createClient<paths>({ baseUrl })
  // An attribute with a default may be left out.
  const cap = await api.POST('/products', { body: { name: 'Cap' } })
  const stock: number | undefined = cap.data?.stock
  const saved = await api.POST('/orders', { body: { customer_id: 2, lines_attributes: [{ product_id: 3, quantity: 4 }] } })
  const quantity: number | undefined = saved.data?.lines?.[0]?.quantity
  const query = { 'lines.quantity': { gte: 3 }, id: [1, 2], include: 'customer' }
  const listed = await api.GET('/orders', { params: { query } })
  const names: (string | undefined)[] | undefined = listed.data?.map((order) => order.customer?.name)
  const refused = await api.PATCH('/orders/{id}', { params: { path: { id: 1 } }, body: { customer_id: 9 } })
  return { stock, quantity, names, errors: refused.error?.errors }
}

export async function mistakes(api: ReturnType<typeof createClient<paths>>) {
  // @ts-expect-error
  await api.POST('/products', { body: { stock: 1 } })
  // @ts-expect-error
  await api.GET('/products', { params: { query: { stock: { gte: 'many' } } } })
  // @ts-expect-error
  ;(await api.GET('/customers')).data?.[0]?.pin
}
`

it('openapi-typescript and openapi-fetch make a typed client of /openapi.json', async () => {
  const { url } = await shop(() => sqlStore(':memory:'))
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-openapi-fetch-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  symlinkSync(dirname(npmFile('openapi-fetch')), join(folder, 'node_modules'), 'junction')
  const compilerOptions = { strict: true, module: 'nodenext', skipLibCheck: true, types: [] }
  const files = {
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'openapi.json': await (await fetch(`${url}/openapi.json`)).text(),
    'program.ts': PROGRAM,
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
  const generator = npmFile('openapi-typescript/bin/cli.js')
  await run(process.execPath, [generator, join(folder, 'openapi.json'), '--output', join(folder, 'schema.ts')])
  expect(tsc(['-p', '.'], { cwd: folder, encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' })
  const script = `import { main } from '${pathToFileURL(join(folder, 'program.js'))}'; console.log(JSON.stringify(await main('${url}')))`
  expect(JSON.parse(await run(process.execPath, ['--input-type=module', '-e', script]))).toEqual({
    stock: 10,
    quantity: 4,
    names: ['Bo'],
    errors: { customer_id: ['must exist'] },
  })
})
