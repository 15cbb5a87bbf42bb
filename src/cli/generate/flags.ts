import type { FormatName } from '../../formats/format.js'
import type { AccessFlags } from '../access.js'

export interface GenerateFlags extends AccessFlags {
  name?: string
  limit?: number
  format?: FormatName
  envelope?: string
  encoding?: string
}
