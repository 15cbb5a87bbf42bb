import { UsageError } from '../errors/index.js'
import { codecOfType, codecs } from '../formats/codecs.js'
import { isPlain } from '../formats/plain.js'
import { isBytes, isError } from '../formats/realm.js'
import { label, type MockMatch, missOf, type Pattern, patternOf } from './mock-match.js'
import { type MockRequest, record } from './mock-request.js'

interface Answer {
  /** Default 200, or 204 with no body. */
  readonly status?: number
  readonly headers?: Readonly<Record<string, string>>
  /** Text and bytes go as they are. Other data goes as JSON, or in the format that a Content-Type header names. */
  readonly body?: unknown
}

/** An answer, an error for a connection that fails, or a function from the request to one of these. */
export type MockReply = Answer | Error | ((request: MockRequest) => Answer | Error | Promise<Answer | Error>)

/** The replies to one kind of request, which are given in the order that they were added. */
export interface MockScript {
  /** Adds a reply that is given once. */
  reply(reply: MockReply): MockScript
  /** Adds a last reply, which is given every time from then on. */
  always(reply: MockReply): void
}

/** A scripted `fetch`, made by `mock`. */
export interface Mock {
  (request: Request): Promise<Response>
  /**
   * Starts a script for requests with this method and path, or whole URL. The query may be in any order.
   * @example fetch.on('GET', '/people.json?page=2').reply({ status: 503 }).reply({ body: [] })
   */
  on(method: string, path: string, match?: MockMatch): MockScript
  /** Every request so far, matched or not. */
  readonly requests: readonly MockRequest[]
  /** Throws if a reply was never used, or if a request got none. */
  verify(): void
}

interface Script {
  readonly pattern: Pattern
  readonly replies: { reply: MockReply; repeats: boolean; used: boolean }[]
}

function checkAnswer(answer: Answer | Error): void {
  if (isError(answer)) return
  if (!isPlain(answer) || Object.keys(answer).some((key) => !['status', 'headers', 'body'].includes(key)))
    throw new UsageError('A reply is { status, headers, body }, an Error or a function; put the data under body')
  const { status = 200, body } = answer as Answer
  if (!Number.isInteger(status) || status < 200 || status > 599)
    throw new UsageError("A reply's status is a number from 200 to 599; put the data under body")
  if (body !== undefined && [204, 205, 304].includes(status)) throw new UsageError(`A ${status} cannot have a body`)
}

function responseOf(answer: Answer, isHead: boolean): Response {
  const { body, status = body === undefined ? 204 : 200 } = answer
  const headers = new Headers(answer.headers)
  let content = body
  if (body !== undefined && typeof body !== 'string' && !isBytes(body)) {
    if (!headers.has('content-type')) headers.set('content-type', codecs.json.mediaType)
    content = (codecOfType(headers.get('content-type') ?? '') ?? codecs.json).encode(body)
  }
  // As bytes, since Response would label text as text/plain, and the client would not read it as its own format.
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content
  return new Response(isHead ? undefined : (bytes as BodyInit | undefined), { status, headers })
}

const nameOf = ({ pattern }: Script): string => label(pattern.method, pattern.url)
const nextReply = ({ replies }: Script): Script['replies'][number] | undefined =>
  replies.find(({ repeats, used }) => repeats || !used)

function nearestMiss(scripts: readonly Script[], request: MockRequest): string {
  const [nearest] = scripts
    .map((script) => ({ script, ...missOf(script.pattern, request) }))
    .sort((a, b) => a.distance - b.distance)
  if (!nearest) return 'Nothing is scripted'
  const { script, reasons } = nearest
  const spent =
    script.replies.length === 0 ? 'it was given no reply' : 'its replies are used up; add one, or use always()'
  return `The nearest script is ${nameOf(script)}: ${reasons.slice(0, 5).join('; ') || spent}`
}

/**
 * A scripted `fetch` for the `fetch` option. A request that no script matches throws a `UsageError`.
 * @example
 * const fetch = mock()
 * fetch.on('GET', '/people/1.json').reply({ body: { id: 1, name: 'Ada' } })
 * const api = site('https://api.example.com', { fetch })
 */
export function mock(): Mock
export function mock(...stray: unknown[]): Mock {
  if (stray.length > 0) throw new UsageError('mock takes no arguments; give the fetch option what mock() returns')
  const scripts: Script[] = []
  const requests: MockRequest[] = []
  const failures: string[] = []
  // Bodies take different times to read, and replies must still go in the order of the calls.
  let turn: Promise<unknown> = Promise.resolve()

  /** Kept for `verify` too, since the code under test may swallow the error. */
  function fail(message: string, cause?: unknown): never {
    failures.push(message)
    throw new UsageError(message, { cause })
  }

  async function fetch(sent: Request): Promise<Response> {
    const recording = turn.then(() => record(sent))
    turn = recording.catch(() => {})
    const request = await recording
    requests.push(request)
    const name = label(request.method, new URL(request.url))
    const script = scripts.find((one) => nextReply(one) && missOf(one.pattern, request).reasons.length === 0)
    const next = script && nextReply(script)
    if (!next) fail(`The mock has no reply for ${name}. ${nearestMiss(scripts, request)}`)
    next.used = true
    let answer: Answer | Error
    try {
      answer = typeof next.reply === 'function' ? await next.reply(request) : next.reply
      checkAnswer(answer)
      if (!isError(answer)) return responseOf(answer, request.method === 'HEAD')
    } catch (cause) {
      // Thrown as it is, a failed assertion would pass for a network error, and be retried.
      fail(`The mock's reply for ${name} failed: ${isError(cause) ? cause.message : String(cause)}`, cause)
    }
    throw answer
  }

  function on(method: string, path: string, match?: MockMatch): MockScript {
    const replies: Script['replies'] = []
    scripts.push({ pattern: patternOf(method, path, match), replies })
    const add = (reply: MockReply, repeats: boolean): void => {
      if (typeof reply !== 'function') checkAnswer(reply)
      replies.push({ reply, repeats, used: false })
    }
    const script: MockScript = {
      reply(reply) {
        add(reply, false)
        return script
      },
      always: (reply) => add(reply, true),
    }
    return script
  }

  function verify(): void {
    const unused = scripts.flatMap((script) => {
      const { length } = script.replies
      const left = script.replies.filter(({ used }) => !used).length
      if (length === 0) return `${nameOf(script)} was given no reply`
      if (left === length) return `${nameOf(script)} was never requested`
      return left === 0 ? [] : `${nameOf(script)} used ${length - left} of its ${length} replies`
    })
    const problems = [...unused, ...failures]
    if (problems.length > 0) throw new UsageError(['The mock was not used as scripted:', ...problems].join('\n- '))
  }

  return Object.assign(fetch, { on, requests, verify })
}
