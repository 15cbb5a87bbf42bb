import { ReturnsArgument } from './private-field.js'

/**
 * A value together with the way it is written, for values whose JavaScript form says less than their text:
 * the JSON number `19.90`, an XML `dateTime` with microseconds, a decimal or a date that XML marks with a `type`.
 * A `Literal` may stand anywhere in the data given to an encoder.
 */
export class Literal {
  constructor(
    /** The value as a decoder gives it. A format with no use for the rest writes this. */
    readonly value: unknown,
    /** Its exact text. */
    readonly text: string,
    /** Rails' XML `type`, such as `decimal`; for a JSON number, `float`. */
    readonly type: string,
  ) {}

  toString(): string {
    return this.text
  }
}

type Notes = Map<string | number, Literal>

class Noted extends ReturnsArgument {
  readonly #notes: Notes = new Map()

  static of(holder: object): Notes | undefined {
    return #notes in holder ? holder.#notes : undefined
  }

  static start(holder: object): Notes {
    return new Noted(holder).#notes
  }
}

/** A decoder notes here how `holder[key]` was written, where encoding the plain value would write something else. */
export function noteLiteral(holder: object, key: string | number, literal: Literal): void {
  const notes = Noted.of(holder) ?? Noted.start(holder)
  notes.set(key, literal)
}

/** How `holder[key]` was written, if a decoder noted it and the value is still there. The keys of an array are numbers. */
export function literalAt(holder: object, key: string | number): Literal | undefined {
  const literal = Noted.of(holder)?.get(key)
  return literal && Object.is(literal.value, (holder as Record<string, unknown>)[key]) ? literal : undefined
}
