import { camelCase, snakeCase } from '../formats/inflection.js'

/** Remembered, since each record of a list asks for the same keys. */
const codeNames = new Map<string, string>()

/** A key in camel case, unless it could not be told back from that, as `a_b_c` cannot. */
export function codeName(wire: string): string {
  let name = codeNames.get(wire)
  if (name === undefined) {
    name = snakeCase(camelCase(wire)) === wire ? camelCase(wire) : wire
    if (codeNames.size >= 1000) codeNames.clear()
    codeNames.set(wire, name)
  }
  return name
}
