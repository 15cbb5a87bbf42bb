// The client's records, as unkind as a real program's: ten attributes, among them a date and two datetimes, and in
// every fifth row a whole float, which Rails writes as `5.0`.
import { attributesFor, sample } from '../sample.js'

export function person(id) {
  const { city: _city, ...row } = sample(id)
  const born_on = new Date(Date.UTC(1960, 0, id * 13)).toISOString().slice(0, 10)
  return { ...row, score: id % 5 === 0 ? id % 400 : row.score, born_on }
}

export const people = (count) => Array.from({ length: count }, (_, at) => person(at + 1))

export const railsJson = (data) => JSON.stringify(data).replace(/("score":\d+),/g, '$1.0,')

export function personTypes(t) {
  const { city: _city, ...types } = attributesFor(t)
  return { ...types, born_on: t.date() }
}

/** The same types in Zod, in its quickest usual form. */
export function personSchema(z) {
  const time = z.coerce.date()
  return z.object({
    id: z.int(),
    name: z.string(),
    email: z.string(),
    title: z.string(),
    age: z.int(),
    score: z.number(),
    admin: z.boolean(),
    created_at: time,
    updated_at: time,
    born_on: z.iso.date(),
  })
}

/** Ten other resources. A client reads them first, since code that has seen one shape alone is faster than in a real program. */
export const OTHERS = Array.from({ length: 10 }, (_, at) => `other${at}`)

/** An object with the keys of one of the other resources in place of a person's. */
export const asOther = (name, members) =>
  Object.fromEntries(Object.entries(members).map(([key, value]) => [key === 'id' ? key : `${name}_${key}`, value]))
