import { site } from '../../../../model/site.js'
import { PLACEHOLDER_URL } from '../../sample/describe.js'

const sample = site(PLACEHOLDER_URL).model('sample')

// A `then` method would make every record, and every class, pass for a promise.
export const isRecordMember = (name: string): boolean => name in sample.prototype || name === 'then'
export const isClassMember = (name: string): boolean => name in sample || name === 'then'

const KEYWORDS = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  require exports module return static super switch this throw true try typeof undefined var void while with yield`.split(
    /\s+/,
  ),
)

/** The names that generated modules use themselves. */
const IN_USE = /^(t|api|site|body|params|options)$/

export const isReservedVariable = (name: string): boolean => KEYWORDS.has(name) || IN_USE.test(name)
