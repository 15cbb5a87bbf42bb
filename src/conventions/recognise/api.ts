import { isPlain, own, type Plain } from '../../formats/plain.js'

/** The name that a built-in convention is exported under. */
export type ConventionName = 'rails' | 'rest' | 'django' | 'laravel' | 'jsonApi' | 'odata'

/** The reply to a read. A saved reply has no path and no headers. */
export interface Evidence {
  readonly path: string
  readonly headers: { get(name: string): string | null }
  /** The decoded body. */
  readonly data: unknown
  /** One of the records in the body. */
  readonly record?: Plain | undefined
  /** Whether that record is wrapped in its model's name. */
  readonly isWrapped?: boolean | undefined
}

/** A convention, and the sign that showed it, in words that follow "from". */
export interface Recognised {
  readonly convention: ConventionName
  readonly sign: string
}

type Test = (evidence: Evidence) => boolean

const header =
  (name: string, pattern = /./): Test =>
  ({ headers }) =>
    pattern.test(headers.get(name) ?? '')

const hasKeys = (value: unknown, ...keys: string[]): value is Plain =>
  isPlain(value) && keys.every((key) => Object.hasOwn(value, key))

const memberOf = (value: unknown, key: string): unknown => (isPlain(value) ? own(value, key) : undefined)

const hasResourceObject: Test = ({ data }) => {
  const [first] = [memberOf(data, 'data')].flat()
  return hasKeys(first, 'type', 'id') && isPlain(first.attributes ?? first.relationships)
}

const hasODataAnnotation: Test = ({ data }) => isPlain(data) && Object.keys(data).some((key) => /^@odata\./.test(key))

const hasLaravelPaginator: Test = ({ data }) =>
  hasKeys(data, 'data') && [data, data.meta].some((holder) => hasKeys(holder, 'path', 'per_page'))

const hasLaravelTimestamp: Test = ({ record }) => /^\d{4}-.*\.000000Z$/.test(String(record?.created_at))

/** Django REST framework lists a view's verbs on every reply, and these two always come last. */
const hasDjangoAllow = header('allow', /^GET, (.+, )?HEAD, OPTIONS$/)

/**
 * The signs of each convention. The first that shows decides: a standard comes before the framework that serves it,
 * and a framework's own marks before habits that others share, such as an extension on the path.
 */
const SIGNS: readonly (readonly [ConventionName, string, Test])[] = [
  ['jsonApi', 'its media type', header('content-type', /^application\/vnd\.api\+json/i)],
  ['odata', 'its OData-Version header', header('odata-version', /^4/)],
  ['odata', 'its @odata annotations', hasODataAnnotation],
  ['jsonApi', 'its resource objects', hasResourceObject],
  ['rails', 'its X-Runtime header', header('x-runtime')],
  ['laravel', 'its paginator', hasLaravelPaginator],
  ['laravel', 'its session cookie', header('set-cookie', /\blaravel[_-]session=/)],
  ['django', 'its Allow header', hasDjangoAllow],
  ['django', 'its pager', ({ data }) => hasKeys(data, 'next', 'previous', 'results')],
  ['laravel', 'its timestamps', hasLaravelTimestamp],
  ['rails', 'the extension of its path', ({ path }) => /\.(json|xml|csv)$/i.test(path)],
  ['rails', 'its Cache-Control header', header('cache-control', /^max-age=0, private, must-revalidate$/)],
  ['rails', 'its lock_version', ({ record }) => hasKeys(record, 'lock_version')],
  ['rails', 'records that are wrapped in their name', ({ isWrapped }) => isWrapped === true],
]

/** The convention that a reply shows a sign of, if any. */
export function recogniseApi(evidence: Evidence): Recognised | undefined {
  const found = SIGNS.find(([, , shows]) => shows(evidence))
  return found && { convention: found[0], sign: found[1] }
}
