import { Errors, humanize } from '../../errors/messages.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { fieldOf, findProblems, firstText, isElsewhere, namedField, textOf } from './problems.js'

/** Each message repeats its attribute's name, so a name of any length would make their sum quadratic. */
const MAX_NAME = 256

/** Keys that describe the failure as a whole when they stand at the top of a body. */
const GENERAL =
  /^(error|message|detail|title|type|status|code|instance|success|ok|request_?id|status_?code|timestamp|path|trace_?id|documentation_url|stack)$/i

/** Keys, besides `detail`, `error` and `message`, under which a body sums up the failure. */
const SUMMARY = /^(description|reason|(ret)?msg|error|message|(err|error)[ _]?(msg|message|description|text|summary))$/i

/** Text such as `ValidationError` or `INVALID_REQUEST`, which names a failure and is no message. */
const CODE = /^[A-Z][a-z]*[A-Z_]\w*$/

/** Keys of an error body that hold its messages, and so are not attributes. */
const CONTAINER =
  /^((field|form|model|validation|error)[_-]?)?(errors|messages|details|violations|issues|problems|causes|fields|state|data|validation)$/i

/** Keys that Django REST framework, Django and Zod use for `base`. */
const BASE = /^(non_field_errors|__all__|_errors)$/

/** The sentences of NestJS and Fastify, which start with a path: `lines.0.sku must be…`, `body/title must be…`. */
const PATH_SENTENCE = /^(?:body\/|each value in |property )?([a-z_][\w./]*) ((?:must|should) .*)/s

/** Collects messages by attribute. `known` lists the attributes, as the API spells them. */
class MessageReader {
  readonly errors = new Errors()
  /** The body lists problems by field, which makes it a validation failure whatever the fields are. */
  namesFields = false
  private readonly starts: { name: string; words: string }[]

  constructor(private readonly known: readonly string[]) {
    this.starts = known
      .flatMap((name) => [humanize(name), name, name.replaceAll('_', ' ')].map((words) => ({ name, words })))
      // Among equals, `project` comes before `project_id`.
      .sort((a, b) => b.words.length - a.words.length || a.name.length - b.name.length)
  }

  /** A whole sentence goes to the longest attribute that starts it, else to `base`. */
  private sentence(text: string): void {
    const lower = text.toLowerCase()
    const start = this.starts.find(({ words }) => lower.startsWith(`${words.toLowerCase()} `))
    this.errors.add(start?.name ?? 'base', start ? text.slice(start.words.length + 1) : text)
  }

  pathSentence(text: unknown): void {
    const [, path, message] = (typeof text === 'string' && PATH_SENTENCE.exec(text)) || []
    const missing = /required property '(.+)'/.exec(message ?? '')?.[1]
    this.namesFields ||= path !== undefined
    const field = [path !== 'body' && path?.replaceAll('/', '.'), missing].filter(Boolean).join('.')
    this.read(message ?? text, field || undefined)
  }

  /** Reads text, a list of messages, or an object of them by attribute. */
  read(value: unknown, name?: string, depth = 0): void {
    if (depth > 100) return
    const attribute = name?.slice(0, MAX_NAME)
    const below = (step: string | number): string => (attribute ? `${attribute}.${step}` : String(step))
    if (typeof value === 'string') {
      if (value.trim() === '') return
      if (attribute) this.errors.add(attribute, value.trim())
      else this.sentence(value.trim())
    } else if (Array.isArray(value)) {
      for (const [index, item] of value.entries()) {
        if (!attribute && Array.isArray(item) && item.length === 2 && typeof item[0] === 'string')
          this.read(item[1], item[0], depth + 1)
        else if (textOf(item)) this.read(textOf(item), attribute ?? fieldOf(item))
        // Under an attribute, a list of objects has the errors of each child in turn.
        else this.read(item, attribute && isPlain(item) && !(attribute in item) ? below(index) : attribute, depth + 1)
      }
    } else if (isPlain(value)) {
      // Mongoose and PocketBase have one object for each attribute, with a code beside its message.
      if (attribute && typeof value.message === 'string' && ('code' in value || 'path' in value))
        this.read(value.message, attribute)
      else this.readMembers(value, attribute, depth + 1)
    }
  }

  private readMembers(members: Plain, attribute: string | undefined, depth: number): void {
    for (const [key, inner] of Object.entries(members)) {
      // Beside the attributes, the sentences only repeat them.
      if (key === 'full_messages' && Object.keys(members).length > 1) continue
      // `<errors><error>…` and `{"errors":{"full_messages":[…]}}` hold sentences, not an attribute.
      if (/^(error|full_messages)$/.test(key)) this.read([inner].flat(), attribute, depth)
      else if (BASE.test(key)) this.read(inner, attribute ?? 'base', depth)
      else this.read(inner, attribute ? `${attribute}.${key}` : key, depth)
    }
  }

  /** Reads an object that speaks of the failure as a whole, and may hold messages by attribute too. */
  readFailure(failure: Plain, isProblem: boolean, depth = 0): void {
    const other = Object.keys(failure).filter((key) => SUMMARY.test(key) && !this.known.includes(key))
    const general = firstText(failure.detail, failure.error, failure.message, ...other.map((key) => failure[key]))
    const listed = failure.errors ?? failure['invalid-params']
    const inner = [failure.detail, failure.error, isPlain(failure.message) && failure.message].find(
      (value) => value && typeof value === 'object',
    )
    const held = listed ?? inner
    if (isPlain(held) && depth < 4 && (held === inner || 'code' in held) && typeof held.message === 'string')
      this.readFailure(held, true, depth + 1)
    else if (typeof held === 'string') this.read(held, 'base')
    // In XML, a problem's list is made of `<i>` elements.
    else if (isProblem && isPlain(held) && textOf([held.i].flat()[0])) this.read([held.i].flat())
    else if (held) this.readHeld(held)
    // NestJS lists its sentences under `message`, which elsewhere may be an attribute.
    else if (failure.statusCode && (Array.isArray(failure.message) || failure.code === 'FST_ERR_VALIDATION'))
      for (const text of [failure.message].flat()) this.pathSentence(text)
    else this.readBeside(failure, isProblem, general !== undefined)
    if (this.errors.size > 0) return
    // Stripe and OData name the field in the one error that they give.
    if (depth > 0) this.read(textOf(failure), namedField(failure))
    else this.read(firstText(general, failure.title), 'base')
  }

  private readHeld(held: unknown): void {
    // Lists of messages by attribute, as ASP.NET has them, are about a record even if they name none that was sent.
    this.namesFields ||= isPlain(held) && Object.values(held).some(Array.isArray)
    this.read(held)
  }

  /** Reads the members of a body that has no `errors`. Beside a general message, most are the body's own. */
  private readBeside(failure: Plain, isProblem: boolean, hasGeneral: boolean): void {
    for (const [key, value] of Object.entries(failure)) {
      const isKnown = this.known.includes(key)
      if (this.isContainer(key, value, hasGeneral)) this.readContainer(value)
      else if (Array.isArray(value)) {
        // RFC 9457: a problem's other members may be about anything, and are not messages unless they clearly are.
        if (!isProblem || isKnown) this.readMembers({ [key]: value }, undefined, 0)
        else if (value.some(textOf)) this.read(value)
      } else if (!isProblem && !GENERAL.test(key) && !(typeof value === 'string' && CODE.test(value))) {
        const isOwnKey = SUMMARY.test(key) || key === 'kind'
        if (!hasGeneral || (isKnown && (isPlain(value) || !isOwnKey))) this.readMembers({ [key]: value }, undefined, 0)
      }
    }
  }

  /** Whether a member holds the body's messages. Rails' bare `{"state":["is invalid"]}` is about an attribute. */
  private isContainer(key: string, value: unknown, hasGeneral: boolean): boolean {
    if (!CONTAINER.test(key) || typeof value !== 'object') return false
    if (this.known.includes(key)) return hasGeneral && isPlain(value)
    return hasGeneral || /error|messages|violations/i.test(key) || [value].flat().some(isPlain)
  }

  /** A container may also hold facts about the failure, such as the `kind` and `name` of what failed. */
  private readContainer(value: unknown): void {
    const holdsMessages = ([key, inner]: [string, unknown]): boolean =>
      // Hapi lists only the names of the faulty attributes under `keys`.
      (Array.isArray(inner) && key !== 'keys') ||
      textOf(inner) !== undefined ||
      (this.known.includes(key) && !('kind' in (value as Plain)))
    if (!isPlain(value)) this.read(value)
    // WordPress has its messages one level further down.
    else if (isPlain(value.params) && 'status' in value) this.read(value.params)
    else this.read(Object.fromEntries(Object.entries(value).filter(holdsMessages)))
  }

  readBody(body: unknown): void {
    const problems = findProblems(body, this.known)
    // Messages by attribute may stand beside a list of problems, and then the body is read as it is laid out.
    const byAttribute = [body, isPlain(body) && body.errors].some(
      (holder) => isPlain(holder) && this.known.some((name) => Array.isArray(holder[name]) && !CONTAINER.test(name)),
    )
    if (problems.length > 0 && !byAttribute) {
      this.namesFields = !problems.every((problem) => !isPlain(problem) || isElsewhere(problem))
      this.read(problems)
    } else if (isPlain(body)) {
      // Rails wraps a hash in `<hash>` when it renders it as XML.
      const top = isPlain(body.hash) ? body.hash : isPlain(body.problem) ? body.problem : body
      const isTyped = top === body.problem || /[:/]/.test(firstText(top.type) ?? '')
      this.readFailure(top, isTyped && firstText(top.detail, top.title) !== undefined)
    } else if (Array.isArray(body)) this.read(body)
    else if (typeof body === 'string' && /^[^<{[]{1,500}$/.test(body.trim())) this.errors.add('base', body.trim())
  }
}

/** What a failure's body says. */
export interface Refusal {
  /** Empty where the body gives no reason. */
  readonly errors: Errors
  /** The body lists problems by field. */
  readonly namesFields: boolean
}

/** Reads the messages out of a failure's decoded body, in any of the shapes that APIs use. */
export function readRefusal(body: unknown, known: readonly string[] = []): Refusal {
  const reader = new MessageReader(known)
  reader.readBody(body)
  return reader
}

/** The errors, or else a message that says that there were none. */
export const withReason = (errors: Errors): Errors =>
  errors.size > 0 ? errors : new Errors({ base: 'The server refused the record without saying why' })
