import { Errors, humanize } from '../../errors/messages.js'

type Bag = Record<string, unknown>

const isBag = (value: unknown): value is Bag => typeof value === 'object' && value !== null && !Array.isArray(value)
const firstText = (...values: unknown[]): string | undefined =>
  values.find((value): value is string => typeof value === 'string' && value.trim() !== '')

/** Each message repeats its attribute's name, so a name of any length would make their sum quadratic. */
const MAX_NAME = 256

const isStep = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number'

/** Where an entry of a list keeps its message. The last is the text of an XML element that has attributes. */
const TEXT_KEYS = ['detail', 'message', 'msg', 'reason', 'title', 'error', '__content__', 'code']

/** Keys that describe the failure as a whole when they stand at the top of a body. */
const GENERAL =
  /^(error|message|detail|title|type|status|code|instance|success|request_?id|status_?code|timestamp|path|trace_?id|documentation_url)$/i

const textOf = (entry: unknown): string | undefined =>
  isBag(entry) ? firstText(...TEXT_KEYS.map((key) => entry[key])) : undefined

/** The dotted path that a JSON Pointer names. As a URL's fragment, it is percent-encoded too. */
function pathOf(pointer: string): string {
  let plain = pointer
  try {
    if (pointer.startsWith('#')) plain = decodeURIComponent(pointer)
  } catch {
    // A bare `%` stands for itself.
  }
  return plain
    .replace(/^#$|^#?\/(data(\/(attributes|relationships))?(\/|$))?/, '')
    .replaceAll('/', '.')
    .replaceAll('~1', '/')
    .replaceAll('~0', '~')
}

/**
 * Reads the messages out of a 422's decoded body, in any of the shapes that APIs use. The result is never empty.
 * `known` lists the attributes, as the API spells them, that a whole sentence may start with.
 */
export function readMessages(body: unknown, known: readonly string[] = []): Errors {
  const errors = new Errors()
  const starts = known
    .flatMap((name) => [humanize(name), name, name.replaceAll('_', ' ')].map((words) => ({ name, words })))
    // Among equals, `project` comes before `project_id`.
    .sort((a, b) => b.words.length - a.words.length || a.name.length - b.name.length)

  const sentence = (text: string): void => {
    const lower = text.toLowerCase()
    const start = starts.find(({ words }) => lower.startsWith(`${words.toLowerCase()} `))
    errors.add(start?.name ?? 'base', start ? text.slice(start.words.length + 1) : text)
  }

  const read = (value: unknown, name?: string, depth = 0): void => {
    if (depth > 100) return
    const attribute = name?.slice(0, MAX_NAME)
    if (typeof value === 'string') {
      if (value.trim() === '') return
      // Django REST framework and Django have their own names for `base`.
      if (attribute) errors.add(/^(non_field_errors|__all__)$/.test(attribute) ? 'base' : attribute, value.trim())
      else sentence(value.trim())
    } else if (Array.isArray(value)) {
      for (const item of value) {
        if (!attribute && Array.isArray(item) && item.length === 2 && typeof item[0] === 'string')
          read(item[1], item[0], depth + 1)
        else if (isBag(item)) readEntry(item, attribute, depth + 1)
        else read(item, attribute, depth + 1)
      }
    } else if (isBag(value)) {
      const members = Object.entries(value)
      for (const [key, inner] of members) {
        // Beside the attributes, the sentences only repeat them.
        if (key === 'full_messages' && members.length > 1) continue
        // `<errors><error>…` and `{"errors":{"full_messages":[…]}}` hold sentences, not an attribute.
        if (/^(error|full_messages)$/.test(key)) read([inner].flat(), attribute, depth + 1)
        else read(inner, attribute ? `${attribute}.${key}` : key, depth + 1)
      }
    }
  }

  // One object in a list: JSON:API, RFC 9457, GitHub, FastAPI, Rails' `errors.details`.
  const readEntry = (entry: Bag, attribute: string | undefined, depth: number): void => {
    const text = textOf(entry)
    if (text === undefined) {
      read(entry, attribute, depth)
      return
    }
    const source = isBag(entry.source) ? entry.source : entry
    const pointer = pathOf(firstText(source.pointer) ?? '')
    const path = [entry.loc, entry.path]
      .find(Array.isArray)
      ?.filter((step, index) => isStep(step) && (index > 0 || step !== 'body'))
    const named = firstText(pointer, path?.join('.'), entry.field, entry.attribute, entry.name)
    read(text, attribute ?? named)
  }

  if (isBag(body)) {
    // Rails wraps a hash in `<hash>` when it renders it as XML.
    const top = isBag(body.hash) ? body.hash : isBag(body.problem) ? body.problem : body
    // NestJS lists its sentences under `message`, which elsewhere may be an attribute.
    const nested = [top.detail, top.error, top.statusCode && top.message].find((v) => v && typeof v === 'object')
    const listed = top.errors ?? top['invalid-params'] ?? nested
    // RFC 9457: a problem's other members may be about anything, and are not messages unless they clearly are.
    const isProblem =
      firstText(top.detail, top.title) && (top === body.problem || /[:/]/.test(firstText(top.type) ?? ''))
    const holdsMessages = ([key, value]: [string, unknown]): boolean =>
      Array.isArray(value) ? !isProblem || known.includes(key) || value.some(textOf) : !isProblem && !GENERAL.test(key)
    if (isBag(listed) && typeof listed.message === 'string' && (listed === top.error || 'code' in listed))
      read([listed])
    else if (typeof listed === 'string') read(listed, 'base')
    // In XML, a problem's list is made of `<i>` elements.
    else if (isProblem && isBag(listed) && textOf([listed.i].flat()[0])) read([listed.i].flat())
    else if (listed) read(listed)
    else read(Object.fromEntries(Object.entries(top).filter(holdsMessages)))
    const general = firstText(top.detail, top.error, top.message, top.title)
    if (errors.size === 0 && general) errors.add('base', general)
  } else if (Array.isArray(body)) read(body)
  else if (typeof body === 'string' && /^[^<{[]{1,500}$/.test(body.trim())) errors.add('base', body.trim())

  if (errors.size === 0) errors.add('base', 'The server refused the record without saying why')
  return errors
}
