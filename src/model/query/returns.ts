// The `returns` option of `invoke` and of a site's plain verbs.
import { goesOn } from '../../conventions/recognise/paging.js'
import { withoutRoot } from '../../conventions/recognise/record.js'
import { AttributeType, type AttributeTypes } from '../../definition/attribute-type.js'
import { castAt, type Mapping, mappingFor } from '../../definition/shape.js'
import type { Params } from '../../definition/types.js'
import { DecodeError } from '../../errors/index.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import type { Reply } from '../../http/types.js'
import { recordsFrom } from '../record/instantiate.js'
import type { Returns } from '../record/options.js'
import { inScope, type RecordClass, SETUP, type Setup } from '../record/setup.js'
import { pageIn } from './page-next.js'
import { formatOf, recordIn } from './replies.js'

/** The site or model that made the call. */
type Caller = Pick<Setup, 'scope' | 'siteScope' | 'settings'>

/** The model and the name of a custom method. */
interface Invoked {
  readonly setup: Setup
  readonly name: string
}

const isType = (returns: Returns): returns is AttributeTypes[string] => returns instanceof AttributeType

/** Whether the reply must be data, as it must for a record. A `t` type may also be text or bytes. */
export const needsData = (returns: Returns | undefined): boolean => returns !== undefined && !isType(returns)

/** Whether a type has a place for this key, so that the key is no wrapper. */
function declares({ spec, shape, choices }: Mapping, wire: string): boolean {
  if (choices) return choices().some((choice) => declares(choice, wire))
  return Boolean(shape && (spec?.kind === 'json' || shape.byWire.has(wire)))
}

function typedData({ spec }: AttributeTypes[string], reply: Reply, caller: Caller, invoked?: Invoked): unknown {
  const mapping = mappingFor(spec, invoked?.setup.shape.snake ?? false)
  const format = formatOf(caller, reply)
  let { data } = reply
  if (isPlain(data) && format === 'xml') data = Object.values(data)[0]
  else if (isPlain(data) && invoked && !Object.keys(data).some((key) => declares(mapping, key)))
    data = withoutRoot(invoked.setup, data, format, invoked.name)
  if (data !== undefined) return castAt(mapping, data === reply.data ? reply : { data }, 'data', 'the result')
  if (spec.optional) return undefined
  if (spec.nullable) return null
  throw new DecodeError('a result was due, and the body is empty; if it may be, make returns .optional()')
}

/** The records of a reply. The call may have been a write, so a list that goes on is a warning, and no error. */
function wholeList(setup: Setup, response: Reply, name: string | undefined): Plain[] {
  const { raws, facts, next, total } = pageIn(setup, response, name)
  if (next || goesOn(facts, raws.length, total)) {
    const { settings, definition } = setup
    const message = `returns gave only the first page of a list of ${definition.collection}: read it with all({ from })`
    settings.warn('returns', message, definition)
  }
  return raws
}

/** A reply's data as `returns` describes it. `prefix` has the call's path parameters, for the records that come of it. */
export function returned(
  returns: Returns,
  response: Reply,
  caller: Caller,
  prefix: Params,
  invoked?: Invoked,
): unknown {
  if (isType(returns)) return typedData(returns, response, caller, invoked)
  const model = inScope(caller, [returns].flat()[0] as RecordClass)
  const setup = model[SETUP]
  const shared = Object.entries(prefix).filter(([name]) => setup.pathParams.includes(name))
  // The reply's ETag and links are the call's, so the records are not marked as having a reply of their own.
  const source = { prefix: Object.fromEntries(shared), response }
  if (Array.isArray(returns)) return recordsFrom(model, wholeList(setup, response, invoked?.name), source)
  return recordsFrom(model, [recordIn(setup, response)], source)[0]
}
