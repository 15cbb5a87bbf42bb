import { isPlain, type Plain } from '../../../../formats/plain.js'

// A document may hold anything anywhere. These take what has the wrong type as absent.

export const asObject = (value: unknown): Plain => (isPlain(value) ? value : {})

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : [])

export const asText = (value: unknown): string | undefined =>
  typeof value === 'string' && value.trim() !== '' ? value.trim() : undefined

/** Some documents write a flag as text. */
export const isTrue = (value: unknown): boolean => value === true || value === 'true'
