// In a package with no "type", this is CommonJS, as a NestJS project is.
import { resource, site, t } from 'resourcery'
import { service, sqlStore } from 'resourcery/server'
import { fake } from 'resourcery/testing'

export const person = resource('person', { attributes: { name: t.string() } })
export class Person extends site(process.env.API as string).model(person) {}
export const makeApps = () => [fake(person), service({ store: sqlStore(':memory:') })]

// @ts-expect-error: a name is a string, which shows that the types have arrived.
export const misfit = () => new Person({ name: 5 })

Person.find(1).then(({ name }) => console.log(name))
