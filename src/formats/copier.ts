// One loop that copies objects of many shapes is slow, since the engine can specialise it for none. A function of its
// own for each shape is several times faster.
import type { Plain } from './plain.js'

/** How one value gets from a decoded object to its copy. */
export interface CopyStep {
  readonly from: string
  readonly to: string
  /** Values of this sort need no `convert`. */
  readonly usual: keyof typeof USUAL | undefined
  convert(value: unknown, holder: object, key: string): unknown
  /** Sets the value in place of an assignment, where the target has or inherits something of that name. */
  readonly whenTaken: ((target: object, name: string, value: unknown) => void) | undefined
}

/** Copies an object that has exactly the steps' keys, in their order. For any other it gives `false`, and does nothing. */
export type Copier = (source: Plain, target: object) => boolean

const USUAL = {
  string: 'typeof value === "string"',
  boolean: 'typeof value === "boolean"',
  integer: 'Number.isSafeInteger(value)',
  float: 'Number.isFinite(value)',
  primitive: 'typeof value !== "object"',
}

let made = 0

/**
 * A copier for these steps, or nothing where the runtime forbids compiling. Its source holds only fixed text and
 * numbers: every name reaches it as a value, so no key can become code.
 */
export function compileCopier(steps: readonly CopyStep[]): Copier | undefined {
  const constants = steps.map(
    (_, at) =>
      `const { from: from${at}, to: to${at}, convert: convert${at}, whenTaken: whenTaken${at} } = steps[${at}]`,
  )
  const copies = steps.map(({ usual, whenTaken }, at) =>
    [
      `value = source[from${at}]`,
      `if (!(${usual ? USUAL[usual] : false})) value = convert${at}(value, source, from${at})`,
      `${whenTaken ? `if (to${at} in target) whenTaken${at}(target, to${at}, value); else ` : ''}target[to${at}] = value`,
    ].join('\n'),
  )
  // The number in its name keeps the engine from sharing what it learns with another copier of the same source.
  const source = `'use strict'
    ${constants.join('\n')}
    return function copy${++made}(source, target) {
      let count = 0, value
      for (const key in source) if (key !== keys[count++]) return false
      if (count !== keys.length) return false
      ${copies.join('\n')}
      return true
    }`
  try {
    return new Function('steps', 'keys', source)(
      steps,
      steps.map(({ from }) => from),
    )
  } catch {
    return undefined
  }
}
