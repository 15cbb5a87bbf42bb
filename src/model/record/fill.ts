// Gives blank records the attributes of decoded data. This is the hot path of every read.
import { platform } from '#platform'
import { CastError } from '../../definition/cast.js'
import { castAt, type Field, type Shape } from '../../definition/shape.js'
import type { Copier, CopyStep } from '../../formats/copier.js'
import type { Plain } from '../../formats/plain.js'
import { writeAttribute } from './attributes.js'
import type { AnyRecord } from './state.js'

/** A shorter list does not repay compiling. */
const MIN_ROWS = 16
/** These bound what a server can make us compile for one model. */
const MAX_COPIERS = 8
const MAX_KEYS = 200

/** For each model's attributes, a copier for each order of keys that its lists have had. */
const copiers = new WeakMap<Shape, Copier[]>()
const NEVER_FITS: Copier = () => false

const USUAL: Partial<Record<string, CopyStep['usual']>> = {
  string: 'string',
  text: 'string',
  boolean: 'boolean',
  integer: 'integer',
  float: 'float',
}

const writeTaken = (record: object, name: string, value: unknown): void =>
  writeAttribute(record as AnyRecord, name, value)

function copierFor(shape: Shape, raw: Plain): Copier {
  const wires = Object.keys(raw)
  const steps = wires.flatMap((from): CopyStep[] => {
    const to = shape.nameOf(from, raw)
    if (to === undefined) return []
    const { spec, cast } = shape.mappingOf(to)
    return [
      {
        from,
        to,
        convert: cast,
        usual: spec ? USUAL[spec.kind] : 'primitive',
        whenTaken: spec ? undefined : writeTaken,
      },
    ]
  })
  return (steps.length === wires.length && steps.length <= MAX_KEYS && platform.compileCopier?.(steps)) || NEVER_FITS
}

/** Fills the records of one reply. */
export class Filler {
  private readonly copiers: Copier[]
  // The records of a list have the same keys in the same order, so a field is looked up once for each place.
  private readonly wires: string[] = []
  private readonly fields: (Field | undefined)[] = []

  constructor(private readonly shape: Shape) {
    const known = copiers.get(shape)
    this.copiers = known ?? []
    if (!known) copiers.set(shape, this.copiers)
  }

  /** `left` says how many records of the reply are still to be filled. A value that does not fit is a `CastError`. */
  fill(record: AnyRecord, raw: Plain, left: number): void {
    try {
      for (const copy of this.copiers) if (copy(raw, record)) return
    } catch (error) {
      // The loop meets the same fault, and names its attribute.
      if (!(error instanceof CastError)) throw error
    }
    this.fillByLoop(record, raw)
    if (left >= MIN_ROWS && this.copiers.length < MAX_COPIERS && platform.compileCopier)
      this.copiers.push(copierFor(this.shape, raw))
  }

  private fillByLoop(record: AnyRecord, raw: Plain): void {
    const { shape, wires, fields } = this
    let name: string | undefined
    try {
      let place = 0
      for (const wire in raw) {
        if (wires[place] !== wire) {
          wires[place] = wire
          fields[place] = shape.byWire.get(wire)
        }
        const field = fields[place++]
        if (field) {
          name = field.name
          ;(record as unknown as Plain)[name] = field.cast(raw[wire], raw, wire)
        } else {
          name = shape.nameOf(wire, raw)
          if (name !== undefined) writeAttribute(record, name, castAt(shape.mappingOf(name), raw, wire, name))
        }
      }
    } catch (error) {
      throw error instanceof CastError ? error.within(name as string) : error
    }
  }
}
