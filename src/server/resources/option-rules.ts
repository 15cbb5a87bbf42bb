import { BOOLEAN, FUNCTION, isFunction, isObject, type OptionRules, TEXT } from '../../definition/option-rules.js'
import type { Store } from '../store/store.js'
import { FORMAT_RULES, SERVICE_FORMAT_RULES } from './format-options.js'
import type { PerPage, RateLimit } from './types.js'

const ACTIONS: readonly string[] = ['index', 'create', 'new', 'show', 'edit', 'update', 'destroy']

const listOf = (test: (item: unknown) => unknown) => (value: unknown) => Array.isArray(value) && value.every(test)
const isText = (value: unknown): boolean => typeof value === 'string'
const isAddress = (value: unknown): boolean => /^(?:\d+(?:\.\d+){3}|[\da-f]*:[\da-f:.]+)$/.test(value as string)
const isAction = (name: unknown): boolean => ACTIONS.includes(name as string)
const entriesAre = (value: unknown, test: (name: string, inner: unknown) => unknown): boolean =>
  isObject(value) && Object.entries(value).every(([name, inner]) => test(name, inner))

const isSize = (value: unknown): boolean => value === undefined || (Number.isSafeInteger(value) && Number(value) > 0)
const hasSizes = (value: unknown, names: readonly string[]): boolean =>
  entriesAre(value, (name, size) => names.includes(name) && isSize(size))

const PER_PAGE: OptionRules[string] = [
  (value: PerPage | false) =>
    value === false || (hasSizes(value, ['default', 'max']) && (value.default ?? 1) <= (value.max ?? Infinity)),
  'false, or { default, max }: whole numbers from 1 up, with default no greater than max',
]
const NAMES: OptionRules[string] = [listOf(isText), 'a list of names']
const ACTION_NAMES: OptionRules[string] = [listOf(isAction), `a list of ${ACTIONS.join(', ')}`]
const CUSTOM: OptionRules[string] = [
  (value) =>
    entriesAre(
      value,
      (name, verbs) =>
        /^\w[\w-]*$/.test(name) &&
        entriesAre(verbs, (verb, handler) => /^(GET|POST|PUT|PATCH|DELETE)$/.test(verb) && isFunction(handler)),
    ),
  'handlers by name and verb, such as { priority: { PUT: handler } }',
]

export const SERVE_RULES: OptionRules = {
  only: ACTION_NAMES,
  except: ACTION_NAMES,
  scope: FUNCTION,
  authorize: FUNCTION,
  public: BOOLEAN,
  actions: [
    (value) => entriesAre(value, (name, handler) => isAction(name) && isFunction(handler)),
    'handlers by action',
  ],
  collection: CUSTOM,
  member: CUSTOM,
  new: CUSTOM,
  params: NAMES,
  cacheControl: [(value) => /^[ -~]+$/.test(value), 'a Cache-Control value'],
  path: [(value) => /^(\/?[\w~-][\w.~-]*)(\/[\w~-][\w.~-]*)*\/?$/.test(value), "a plain path, such as '/v2'"],
  version: [(value) => isText(value) && /^[\w.-]+$/.test(value), "a string, such as '2'"],
  table: TEXT,
  columns: [
    (value) => entriesAre(value, (_, column) => isText(column) && column !== ''),
    "columns by attribute, such as { title: 'name' }",
  ],
  perPage: PER_PAGE,
  indexes: [listOf((item) => isText(item) || listOf(isText)(item)), 'a list of names, or of lists of names'],
  uniqueWithin: NAMES,
  nested: NAMES,
  search: NAMES,
  computed: [(value) => entriesAre(value, (_, compute) => isFunction(compute)), 'functions by attribute'],
  beforeSave: FUNCTION,
  afterSave: FUNCTION,
  beforeDestroy: FUNCTION,
  afterDestroy: FUNCTION,
  ...FORMAT_RULES,
}

export const SERVICE_RULES: OptionRules = {
  store: [(store: Partial<Store>) => store?.select && store.transaction, "a store, such as sqlStore('app.db')"],
  authenticate: [(value) => [value].flat().every(isFunction), 'a function, or a list of them'],
  onError: FUNCTION,
  rateLimit: [(value: RateLimit) => typeof value?.limit === 'number', '{ limit, windowMs, key }'],
  perPage: PER_PAGE,
  limits: [(value) => hasSizes(value, ['body']), '{ body }, a whole number of bytes'],
  log: FUNCTION,
  url: [(value) => /^(\/|https?:\/\/)/.test(value) && URL.canParse(value, 'http://host'), 'an http URL or a path'],
  trustProxy: [
    (value) => typeof value === 'boolean' || listOf(isAddress)(value),
    "true, false or a list of single IP addresses, such as '10.0.0.7'",
  ],
  trustedOrigins: [listOf((origin) => URL.canParse(origin as string)), 'a list of origins'],
  ...SERVICE_FORMAT_RULES,
}
