import { sameValue } from '../definition/copy.js'
import { UsageError } from '../errors/index.js'
import { snakeCase } from '../formats/inflection.js'
import { isPlain, own } from '../formats/plain.js'
import { isBytes, isDate } from '../formats/realm.js'
import { excerpt, scalarText } from '../formats/scalar.js'
import type { MockRequest } from './mock-request.js'

/** What a request must have, beside its method and path. */
export interface MockMatch {
  /** It may have others too. `undefined` demands that it lacks this one. */
  readonly headers?: Readonly<Record<string, string | undefined>>
  /** The whole body, as it is recorded: decoded, with its keys in any order. */
  readonly body?: unknown
}

export interface Pattern extends MockMatch {
  readonly method: string
  readonly url: URL
  /** It was given as a path, and so matches on any origin. */
  readonly anyOrigin: boolean
}

/** How far a request is from a pattern, and why. It matches where there is no reason. */
export interface Miss {
  distance: number
  reasons: string[]
}

const CREDENTIAL =
  /token|secret|passw|session|cookie|credential|signature|assertion|authoriz|(?:key|auth)(?![a-z])|(?<![a-z])(?:sig|pwd|pass|jwt|code|pin|otp|appid)(?![a-z])/
const OPEN_HEADERS = /^(accept(-.*)?|content-type|if-.*|range)$/

/** Whether a name suggests that its value is a credential. */
export const namesCredential = (name: string): boolean => CREDENTIAL.test(snakeCase(name))

export function patternOf(method: string, path: string, match: MockMatch = {}): Pattern {
  const anyOrigin = typeof path === 'string' && path.startsWith('/')
  const whole = anyOrigin ? `http://any${path}` : path
  if (!/^[a-z-]+$/i.test(method) || !/^https?:\/\//i.test(whole) || !URL.canParse(whole))
    throw new UsageError("on takes a method and a path or URL, such as on('GET', '/people.json')")
  const stray = Object.keys(match).find((name) => name !== 'headers' && name !== 'body')
  if (stray) throw new UsageError(`on matches by headers and body, not by ${stray}; the answer goes to reply()`)
  return { ...match, method: method.toUpperCase(), url: new URL(whole), anyOrigin }
}

/** A mock cannot tell which parameters are a site's secrets, so it shows only values too short to be one. */
const isOpenParam = (name: string, value: string): boolean => value.length < 6 && !namesCredential(name)

/** A request or a pattern in a message. */
export function label(method: string, { pathname, searchParams }: URL): string {
  const fields = [...searchParams].map(([name, value]) => `${name}=${isOpenParam(name, value) ? value : '[hidden]'}`)
  return `${method} ${pathname}${fields.length > 0 ? `?${fields.join('&')}` : ''}`
}

function shown(value: unknown): string {
  if (typeof value === 'string') return excerpt(value)
  if (isBytes(value)) return `${value.length} bytes`
  if (Array.isArray(value)) return `a list of ${value.length}`
  return value === null ? 'null' : (scalarText(value) ?? 'an object')
}

function differs(what: string, sent: unknown, wanted: unknown, isOpen: boolean): string {
  if (sent === undefined) return `${what} is missing`
  if (wanted === undefined) return `${what} is not expected`
  return isOpen ? `${what} is ${shown(sent)}, not ${shown(wanted)}` : `${what} has another value`
}

/** The values of one name keep their order, since they are a list. */
function queryReasons(sent: URLSearchParams, wanted: URLSearchParams): string[] {
  return [...new Set([...wanted.keys(), ...sent.keys()])].flatMap((name) => {
    const both = [sent.getAll(name), wanted.getAll(name)]
    if (sameValue(both[0], both[1])) return []
    const [mine, theirs] = both.map((values) => (values.length > 0 ? values.join(', ') : undefined))
    const isOpen = both.flat().every((value) => isOpenParam(name, value))
    return differs(`the parameter ${name}`, mine, theirs, isOpen)
  })
}

function bodyReasons(sent: unknown, wanted: unknown, path: string): string[] {
  if (isPlain(sent) && isPlain(wanted))
    return Object.keys({ ...wanted, ...sent }).flatMap((key) =>
      bodyReasons(own(sent, key), own(wanted, key), `${path}.${key}`),
    )
  if (Array.isArray(sent) && Array.isArray(wanted) && sent.length === wanted.length)
    return sent.flatMap((item, index) => bodyReasons(item, wanted[index], `${path}[${index}]`))
  // JSON and forms have no times, so a Date stands for its text there.
  if (sameValue(sent, wanted) || (isDate(wanted) && sent === wanted.toJSON())) return []
  // A body that is one text has no names to tell a credential by.
  return [differs(path, sent, wanted, path !== 'body' && !namesCredential(path))]
}

export function missOf(pattern: Pattern, request: MockRequest): Miss {
  const url = new URL(request.url)
  const [steps = [], wantedSteps = []] = [url, pattern.url].map(({ pathname }) => pathname.split(/[/.]/))
  const strangers = [...steps, ...wantedSteps].filter((step) => !steps.includes(step) || !wantedSteps.includes(step))
  const samePath = url.pathname === pattern.url.pathname
  const sameMethod = request.method.toUpperCase() === pattern.method
  const reasons = [
    ...(sameMethod ? [] : ['the method differs']),
    ...(pattern.anyOrigin || url.origin === pattern.url.origin
      ? []
      : [differs('the origin', url.origin, pattern.url.origin, true)]),
    ...(samePath ? [] : ['the path differs']),
    ...queryReasons(url.searchParams, pattern.url.searchParams),
    ...Object.entries(pattern.headers ?? {}).flatMap(([given, wanted]) => {
      const name = given.toLowerCase()
      const sent = own(request.headers, name)
      return sent === wanted ? [] : differs(`the header ${name}`, sent, wanted, OPEN_HEADERS.test(name))
    }),
    ...(pattern.body === undefined ? [] : bodyReasons(request.body, pattern.body, 'body')),
  ]
  const distance = (samePath ? 0 : 1000 + 100 * strangers.length) + (sameMethod ? 0 : 50) + reasons.length
  return { distance, reasons }
}
