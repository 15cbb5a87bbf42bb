// A model from CommonJS fits the types that an ES module imports.
import type { Query } from 'resourcery'
import { Person } from './main.js'

export const people: Query<Person> = Person.where({})
