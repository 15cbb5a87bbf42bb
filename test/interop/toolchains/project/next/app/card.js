'use client'
import { Person } from './person.js'

export function Card({ data }) {
  const person = Person.existing(data)
  return <p>{`${person.name}, born in ${person.born_at.getUTCFullYear()}`}</p>
}
