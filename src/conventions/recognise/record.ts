import { hasPath } from '../../definition/key-path.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { isDate } from '../../formats/realm.js'
import { type Described, isBlank, isObjectOrNull, keyNamed, listNames } from './names.js'

/** Keys that stand beside a record in an envelope. */
const BESIDE = /^(data|meta|_?links|included|jsonapi|status|success|message|errors?|code)$/
/** Keys of a reply that speaks only of the call, such as `{ "status": "ok" }`. */
const RECEIPT = /^(status|success|ok|message|code)$/
/** XML roots that hold no record. */
const NO_RECORD_ROOT = /^(html|errors?)$/i

/** Takes off a wrapper named after the model, or `data`. Anything with an id of its own is the record itself. */
export function unwrapped({ definition, shape, info }: Described, data: Plain, mayBeData: boolean): unknown {
  if (hasPath(data, info.key)) return data
  const keys = Object.keys(data)
  const isEnvelope = (key: string): boolean => keys.every((other) => other === key || BESIDE.test(other))
  const key = keyNamed(data, mayBeData ? [definition.name, 'data'] : [definition.name], isObjectOrNull)
  if (key === undefined) return data
  const inner = data[key]
  if (isPlain(inner) && hasPath(inner, info.key) && !(definition.singleton && key === 'data' && !isEnvelope(key)))
    return inner
  // An attribute may have the model's own name; unless it is declared to hold objects, an object there is a wrapper.
  const field = shape.byWire.get(key)
  if (isDate(inner) || (field && (field.shape || field.item || !isPlain(inner)))) return data
  return isEnvelope(key) || (key !== 'data' && isPlain(inner)) ? inner : data
}

/** Keys under which a record that has an id keeps the rest of its attributes. */
const ATTRIBUTE_GROUP = /^(attributes|fields|properties|values|data)$/

/** What to tell the user where data has none of the declared attributes, and an object inside it has some. */
export function wrapperComplaint(model: Described, data: Plain): string | undefined {
  const { definition, shape, info } = model
  const isDeclared = (key: string): boolean => key !== info.key && key !== 'type' && shape.byWire.has(key)
  for (const key in data) if (isDeclared(key)) return undefined
  const holds = (value: unknown, depth: number): boolean =>
    isPlain(value) && Object.keys(value).some((key) => isDeclared(key) || (depth > 0 && holds(value[key], depth - 1)))
  const hasId = hasPath(data, info.key)
  const keys = Object.keys(data).filter((key) => !hasId || ATTRIBUTE_GROUP.test(key))
  // Data with several members of its own may be a record that only lacks what it may lack.
  const mayLack = shape.fields.every(({ wire, spec }) => !isDeclared(wire) || spec.optional || spec.nullable)
  if (mayLack && keys.filter((key) => !BESIDE.test(key)).length > 1) return undefined
  // Some APIs answer for one record with a list of one.
  const list = keyNamed(data, [...listNames(model), 'items', 'results'], Array.isArray)
  const wrapper = keys.find((key) => holds(key === list ? [data[key]].flat()[0] : data[key], hasId ? 0 : 2))
  return (
    wrapper &&
    `the attributes of ${definition.name} stand under ${JSON.stringify(wrapper)}; say where the record is with the envelope or convention option`
  )
}

/** A table's headers are written for people, so `Born On` and `ID` are the attributes `born_on` and `id`. */
export function withDeclaredHeaders({ shape, info }: Described, rows: Plain[]): Plain[] {
  const [first = {}] = rows
  const wanted = [info.key, ...shape.byWire.keys()]
  const spare = Object.fromEntries(Object.entries(first).filter(([header]) => !wanted.includes(header)))
  const names = new Map(
    wanted.filter((wire) => !Object.hasOwn(first, wire)).map((wire) => [keyNamed(spare, [wire], () => true), wire]),
  )
  names.delete(undefined)
  if (names.size === 0) return rows
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([header, cell]) => [names.get(header) ?? header, cell])),
  )
}

/** What a body holds once its format's own wrapping is off: an XML root, or the table around one row. */
function content(model: Described, data: unknown, format: string): unknown {
  if (format === 'csv' && Array.isArray(data) && data.length === 1) return withDeclaredHeaders(model, data)[0]
  if (format !== 'xml' || !isPlain(data)) return data
  const [root = ''] = Object.keys(data)
  if (NO_RECORD_ROOT.test(root) && root !== model.definition.name) return undefined
  return isBlank(data[root]) ? {} : data[root]
}

/** What stands for the record in a decoded body. The caller checks that it is an object. */
export function findRecord(model: Described, data: unknown, format: string): unknown {
  const inner = content(model, data, format)
  return isPlain(inner) ? unwrapped(model, inner, true) : inner
}

/** Whether a save's answer is only a receipt. Taken for the record, it would be written back by the next save. */
export const isReceipt = ({ definition, info }: Described, body: unknown, answer: Plain): boolean =>
  !(isPlain(body) && Object.hasOwn(body, definition.name)) &&
  Object.keys(answer).every((key) => key !== info.key && RECEIPT.test(key))

/** A custom method's data, less its root: the XML root, or a lone key named after the model or the method. */
export function withoutRoot(model: Described, data: unknown, format: string, method: string): unknown {
  if (!isPlain(data)) return data
  if (format === 'xml') return Object.values(data)[0]
  const names = [model.definition.name, ...listNames(model), method, 'data']
  const key = Object.keys(data).length === 1 ? keyNamed(data, names, isObjectOrNull) : undefined
  return key === undefined ? data : data[key]
}
