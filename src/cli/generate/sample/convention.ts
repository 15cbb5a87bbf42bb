import { type Evidence, recogniseApi } from '../../../conventions/recognise/api.js'
import type { ConventionName } from '../../conventions.js'
import { wordsOf } from '../../names.js'
import type { Found } from './locate.js'

/** A convention, and a sentence that says why it was chosen. */
export interface Choice {
  convention: ConventionName
  finding: string
}

/** What the records of a body add to the evidence of its reply. */
export const evidenceIn = ({
  records,
  single,
  wrapper,
  name,
  path,
}: Found): Pick<Evidence, 'record' | 'isWrapped'> => ({
  record: records[0],
  isWrapped: wrapper !== undefined || (single && path.length === 1 && name === wordsOf(path[0] as string)),
})

/** The convention that was `given` by a flag, else the one that the reply shows, else `rest`. */
export function chooseConvention(given: ConventionName | undefined, evidence: Evidence): Choice {
  if (given) return { convention: given, finding: `Convention: ${given}, as --convention says.` }
  const { convention = 'rest', sign } = recogniseApi(evidence) ?? {}
  const reason = sign ? `from ${sign}` : 'since the reply shows no sign of another'
  return { convention, finding: `Convention: ${convention}, ${reason}.` }
}
