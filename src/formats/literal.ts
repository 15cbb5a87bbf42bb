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

/** Most holders have one note, for which a map would be several times their own size. */
class Noted extends ReturnsArgument {
  #key: string | number | undefined
  #literal: Literal | undefined
  #others: Map<string | number, Literal> | undefined

  static get(holder: object, key: string | number): Literal | undefined {
    if (!(#key in holder)) return undefined
    return holder.#key === key ? holder.#literal : holder.#others?.get(key)
  }

  static set(holder: object, key: string | number, literal: Literal): void {
    const noted = #key in holder ? holder : new Noted(holder)
    noted.#key ??= key
    if (noted.#key === key) noted.#literal = literal
    else noted.#others = (noted.#others ?? new Map()).set(key, literal)
  }
}

/** A decoder notes here how `holder[key]` was written, where encoding the plain value would write something else. */
export const noteLiteral: (holder: object, key: string | number, literal: Literal) => void = Noted.set

/** How `holder[key]` was written, if a decoder noted it and the value is still there. The keys of an array are numbers. */
export function literalAt(holder: object, key: string | number): Literal | undefined {
  const literal = Noted.get(holder, key)
  return literal && Object.is(literal.value, (holder as Record<string, unknown>)[key]) ? literal : undefined
}
