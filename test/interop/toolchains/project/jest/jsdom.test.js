/** @jest-environment jsdom */
const { basic, site, t, UsageError } = require('resourcery')

const Person = site(process.env.API).model('person', { attributes: { name: t.string() } })

test('a record can be made, as a component test needs', () => {
  expect(Person.existing({ id: 1, name: 'Ada' }).toJSON()).toEqual({ id: 1, name: 'Ada' })
})

test('a call names the missing globals, and what to do', async () => {
  await expect(Person.find(1)).rejects.toThrow(UsageError)
  await expect(Person.create({ name: 'a' })).rejects.toThrow(/no fetch, Request, TextDecoder.*jest-fixed-jsdom/)
  expect(() => basic('a', 'b')).toThrow(/no TextEncoder.*jest-fixed-jsdom/)
})
