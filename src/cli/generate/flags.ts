import type { FormatName } from '../../formats/format.js'
import type { AccessFlags } from '../access.js'
import type { ConventionName } from '../conventions.js'

export interface GenerateFlags extends AccessFlags {
  name?: string
  limit?: number
  format?: FormatName
  convention?: ConventionName
  envelope?: string
  encoding?: string
  out?: string
  only?: string[]
  url?: string | undefined
  followRefs?: boolean
}
