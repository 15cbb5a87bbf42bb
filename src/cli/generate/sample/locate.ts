import { pluralize, singularize } from '../../../formats/inflection.js'
import { isPlain, own, type Plain } from '../../../formats/plain.js'
import { excerpt } from '../../../formats/scalar.js'
import { modelNameFrom, wordsOf } from '../../names.js'
import type { Body } from './body.js'

/** Where a body holds its records. */
export interface Found {
  records: Plain[]
  /** The keys from the top of the body down to them. */
  path: string[]
  /** The body is one record, not a list. */
  single: boolean
  /** What the body calls a record, if it says. */
  name: string | undefined
  /** The key that each record of a list is wrapped in. */
  wrapper: string | undefined
}

interface Place {
  path: string[]
  value: unknown
}

const GENERIC = /^(data|datum|results?|items?|records?|rows?|entry|entries|values?|objects?|hash|list|response|root)$/
const BESIDE = /^(_?links|errors?|included|meta|warnings?|messages?|status|success|code|jsonapi|nil_classes)$/
const MAX_DEPTH = 4

const lastOf = ({ path }: Place): string => wordsOf(path.at(-1) ?? '')
const hasId = (value: Plain): boolean => Object.keys(value).some((key) => /^(id|uuid|guid)$/.test(wordsOf(key)))

/** The lists of objects in a body. A record is not searched, since its lists are its attributes. */
function listsIn({ path, value }: Place, isXml: boolean, names: string[]): Place[] {
  if (Array.isArray(value)) return value.length === 0 || value.some(isPlain) ? [{ path, value }] : []
  if (!isPlain(value) || path.length >= MAX_DEPTH) return []
  return Object.entries(value).flatMap(([key, inner]) => {
    const place = { path: [...path, key], value: inner }
    const isNamed = names.includes(lastOf(place))
    if (!isNamed && (hasId(value) || BESIDE.test(key))) return []
    // Untyped XML has no list of one: it is a lone <person> in <people>.
    const isLone = isXml && isPlain(inner) && path.length > 0 && pluralize(key) === path.at(-1)
    return isLone ? [{ ...place, value: [inner] }] : listsIn(place, isXml, names)
  })
}

function chosenList(lists: Place[], names: string[]): Place | undefined {
  const tests: ((list: Place) => boolean)[] = [
    (list) => names.includes(lastOf(list)),
    (list) => GENERIC.test(lastOf(list)),
    ({ value }) => (value as unknown[]).length > 0,
  ]
  const best = tests.map((test) => lists.filter(test)).find(({ length }) => length > 0) ?? lists
  if (best.length <= 1) return best[0]
  const paths = excerpt(best.map(({ path }) => path.join('.')).join(', '), 200)
  throw new Error(`it holds several lists, ${paths}; choose one with --envelope`)
}

/** The one record of a body, less the objects that do nothing but wrap it. */
function loneRecord(place: Place): Place {
  const { path, value } = place
  if (!isPlain(value) || hasId(value)) return place
  const [key, ...others] = Object.keys(value).filter((name) => !BESIDE.test(name))
  if (key === undefined || others.length > 0 || /^\d+$/.test(key) || !isPlain(value[key])) return place
  return loneRecord({ path: [...path, key], value: value[key] })
}

function placeAt({ data, format }: Body, envelope: string): Place {
  const steps = envelope.split('.')
  const roots = format === 'xml' ? Object.keys(data as Plain).slice(0, 1) : []
  for (const path of [[envelope], steps, [...roots, ...steps]]) {
    const value = path.reduce((inner, key) => (isPlain(inner) ? own(inner, key) : undefined), data)
    if (value !== undefined) return { path, value }
  }
  throw new Error(`it has nothing at --envelope ${envelope}`)
}

/** Whether an object is no record. In untyped XML an empty list is a plural with nothing but counts. */
function isEmpty(place: Place, isXml: boolean): boolean {
  const { path, value } = place
  if (!isPlain(value)) return false
  const values = Object.values(value)
  const isPlural = singularize(lastOf(place)) !== lastOf(place)
  const onlyCounts = isPlural && !hasId(value) && values.every((inner) => /^\d+$/.test(String(inner)))
  return values.length === 0 || (isXml && (path.length === 0 || onlyCounts))
}

function wrapperOf(items: Plain[]): string | undefined {
  const [key = ''] = Object.keys(items[0] ?? {})
  return items.every((item) => Object.keys(item).length === 1 && isPlain(own(item, key))) ? key : undefined
}

/** Finds the records in a body. `hints` are words that their list may be named after. */
export function locate(body: Body, hints: string[], envelope: string | undefined): Found {
  const isXml = body.format === 'xml'
  const names = hints.flatMap((hint) => [wordsOf(hint), pluralize(wordsOf(hint))])
  const top = envelope === undefined || envelope === '.' ? { path: [], value: body.data } : placeAt(body, envelope)
  const list = envelope === '.' && !Array.isArray(top.value) ? undefined : chosenList(listsIn(top, isXml, names), names)
  const place = list ?? loneRecord(top)
  const { path, value } = place
  const items = Array.isArray(value) ? value : [value]
  if (items.length === 0 || isEmpty(place, isXml)) throw new Error('it holds no records to learn from')
  if (isPlain(value) && Object.keys(value).every((key) => /^\d+$/.test(key)))
    throw new Error('it is an object keyed by ids, not a list of records')
  const odd = items.findIndex((item) => !isPlain(item))
  if (odd >= 0) throw new Error(items === value ? `item ${odd + 1} of its list is not a record` : 'it holds no records')
  const wrapper = items === value && !isXml ? wrapperOf(items) : undefined
  const key = wrapper ?? path.at(-1) ?? ''
  return {
    records: wrapper === undefined ? items : items.map((item) => item[wrapper]),
    path,
    single: items !== value,
    name: GENERIC.test(wordsOf(key)) ? undefined : modelNameFrom(key),
    wrapper,
  }
}
