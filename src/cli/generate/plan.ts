import type { Spec } from '../../definition/attribute-type.js'
import type { FormatName } from '../../formats/format.js'
import type { Access } from '../access.js'

/** A type, with what its reader should be told about it. */
export interface Inferred extends Spec {
  readonly note?: string | undefined
  readonly item?: Inferred
  readonly fields?: Readonly<Record<string, Inferred>>
}

/** Everything that the printed model says. */
export interface Plan {
  url: string
  access?: Access
  format: FormatName
  suffix?: string | false | undefined
  name: string
  className: string
  collection?: string | undefined
  singleton?: boolean
  envelope: string | undefined
  primaryKey: string | undefined
  attributes: Record<string, Inferred>
  sampled: number
  notes: string[]
}
