// Usage: node main.mjs <tool> <before | after>: when the tool starts, seen from the site's first call.
import { site } from 'resourcery'
import { tools } from './tools.mjs'

const [tool, when] = process.argv.slice(2)
const { API, TLS_API, CA } = process.env

let stop = when === 'before' && (await tools[tool](API))
const Person = site(API).model('person')
if (when === 'after') {
  await Person.exists(1)
  stop = await tools[tool](API)
}

// A framework's wrapper, which hides the tool's own function.
let wrapped = 0
const wrapper =
  (inner) =>
  (...args) => {
    wrapped++
    return inner(...args)
  }
globalThis.fetch = wrapper(fetch)

const found = await Person.find(1)
const { id, name } = await Person.create({ name: 'Zoë' })
await found.destroy()
const passedThrough = await site(TLS_API, { tls: { ca: CA }, retry: false })
  .get('/people/1.json')
  .then(
    ({ data }) => data.name,
    (error) => error.name,
  )

stop()
globalThis.fetch = wrapper(fetch)
wrapped = 0
const afterwards = (await Person.find(1)).name
console.log(JSON.stringify({ found: found.name, created: [id, name], passedThrough, afterwards, wrapped }))
