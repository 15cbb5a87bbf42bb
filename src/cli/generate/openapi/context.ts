import type { ConventionName } from '../../conventions.js'
import type { Report } from './report.js'
import type { PathTree } from './resources/paths.js'
import type { SchemaReader } from './schemas/reader.js'

/** What every step of the planning knows of the document. */
export interface Context {
  readonly tree: PathTree
  readonly schemas: SchemaReader
  readonly convention: ConventionName
  readonly report: Report
}
