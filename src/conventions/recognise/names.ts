import { lastStep } from '../../definition/path.js'
import type { Shape } from '../../definition/shape.js'
import type { Definition } from '../../definition/types.js'
import { pluralize } from '../../formats/inflection.js'
import type { Plain } from '../../formats/plain.js'

/** What recognition knows of a model. */
export interface Described {
  readonly definition: Definition
  readonly shape: Shape
  readonly info: { readonly key: string }
}

/** A name by its letters and digits alone. */
export const loose = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '')

/** The key that spells one of these names, in any letter case, and has a value that passes the test. */
export function keyNamed(data: Plain, names: string[], fits: (value: unknown) => boolean): string | undefined {
  const keys = Object.keys(data).filter((key) => fits(data[key]))
  for (const name of names) for (const key of keys) if (key === name || loose(key) === loose(name)) return key
  return undefined
}

/** The names that a model's list may stand under. */
export const listNames = ({ definition: { collection, name } }: Described): string[] => [
  lastStep(collection),
  pluralize(name),
]

/** Whether a value could be a record or a list. Null counts, since `{ "item": null }` is an empty envelope. */
export const isObjectOrNull = (value: unknown): boolean => typeof value === 'object'

export const isBlank = (value: unknown): boolean => value === null || (typeof value === 'string' && value.trim() === '')
