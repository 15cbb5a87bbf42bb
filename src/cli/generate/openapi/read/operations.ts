import { essenceOf } from '../../../../formats/media-type.js'
import { isPlain, type Plain } from '../../../../formats/plain.js'
import { messageOf } from '../../../failure.js'
import type { Report } from '../report.js'
import { firstSentence } from '../words.js'
import { BrokenReference, type References } from './references.js'
import { upgradeBody, upgradeParameter, upgradeResponse } from './swagger.js'
import { asList, asObject, asText, isTrue } from './values.js'

export interface Parameter {
  name: string
  place: 'path' | 'query' | 'header' | 'cookie'
  required: boolean
  schema: unknown
  doc: string | undefined
  style: string
  explode: boolean
  /** Its value is written as JSON. */
  isJson: boolean
  /** The attribute that it stands for, where `x-primary-key` says so. */
  primaryKey: string | undefined
}

/** A body, in the one of its media types that suits a model best. */
export interface Content {
  mediaType: string
  encoding: 'json' | 'form' | 'multipart' | 'text' | 'bytes'
  schema: unknown
  /** Of a form: some of its fields nest, as `a[b]`. */
  isDeep: boolean
}

/** One verb on one path, the same for OpenAPI 3 and Swagger 2. */
export interface Operation {
  /** The verb and the path as the document has them. */
  label: string
  verb: string
  /** With `{parameters}`, and with no query or fragment. */
  path: string
  /** It is no action of a model: a query or a fragment tells it from others on its path, or it has a server of its own. */
  isVariant: boolean
  fixedQuery: Record<string, string>
  id: string | undefined
  doc: string | undefined
  tags: string[]
  deprecated: boolean
  parameters: Parameter[]
  body: (Content & { required: boolean }) | undefined
  /** The body of its success. */
  reply: Content | undefined
  /** The document says that a success has no body. */
  hasNoReply: boolean
  /** One of its successes has no body. */
  mayBeEmpty: boolean
  hasLinkHeader: boolean
  statuses: string[]
  /** Its own, or its path's. */
  servers: unknown[]
}

const MAX_PATH = 1000

const VERBS = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options', 'trace', 'query']

/** The media types, from the most wanted to the least. */
const ENCODINGS: [RegExp, Content['encoding']][] = [
  [/^application\/json$/, 'json'],
  [/^application\/(?!json-patch|x-nd|jsonl|json-seq).*json$|^text\/json$/, 'json'],
  [/^application\/json-patch\+json$/, 'json'],
  [/^(\*|application)\/\*$/, 'json'],
  [/^application\/x-www-form-urlencoded$/, 'form'],
  [/^multipart\/form-data$/, 'multipart'],
  [/^text\/|xml$|yaml$/, 'text'],
  [/(?:)/, 'bytes'],
]

function chooseContent(content: unknown): Content | undefined {
  for (const [pattern, encoding] of ENCODINGS)
    for (const [name, given] of Object.entries(asObject(content))) {
      if (!pattern.test(essenceOf(name))) continue
      const { schema, encoding: fields } = asObject(given)
      const isDeep = Object.values(asObject(fields)).some((field) => asObject(field).style === 'deepObject')
      if (asObject(schema).format === 'binary' || asObject(schema).type === 'file')
        return {
          mediaType: /[*]|json/.test(name) ? 'application/octet-stream' : name,
          encoding: 'bytes',
          schema,
          isDeep,
        }
      const isUsual = encoding === 'json' && /\*|^application\/json\s*(;\s*charset=[\w-]+)?$/i.test(name)
      return { mediaType: isUsual ? 'application/json' : name, encoding, schema, isDeep }
    }
  return undefined
}

function parameterOf(given: Plain): Parameter[] {
  const place = (['path', 'query', 'header', 'cookie'] as const).find(
    (name) => name === String(given.in).trim().toLowerCase(),
  )
  const name = typeof given.name === 'number' ? String(given.name) : asText(given.name)
  if (!place || !name) return []
  const content = chooseContent(given.content)
  const style = asText(given.style) ?? 'form'
  const explode = given.explode === undefined ? style === 'form' : isTrue(given.explode)
  const schema = given.schema ?? content?.schema ?? { type: 'string' }
  const doc = firstSentence(given.description)
  return [
    {
      name,
      place,
      required: isTrue(given.required),
      schema,
      doc,
      style,
      explode,
      isJson: Boolean(content),
      primaryKey: asText(given['x-primary-key']),
    },
  ]
}

/** Reads the operations of one document. */
class OperationReader {
  private readonly isSwagger: boolean

  constructor(
    private readonly document: Plain,
    private readonly references: References,
    private readonly report: Report,
  ) {
    this.isSwagger = document.openapi === undefined
  }

  private objectAt(value: unknown): Plain {
    return asObject(this.references.resolve(value))
  }

  private successOf(
    label: string,
    operation: Plain,
  ): Pick<Operation, 'reply' | 'hasNoReply' | 'mayBeEmpty' | 'hasLinkHeader'> {
    const responses = asObject(operation.responses)
    const codes = Object.keys(responses).filter((code) => /^2/.test(code))
    let successes: Plain[] = []
    try {
      successes = (codes.length > 0 ? codes : ['default']).map((code) => this.objectAt(responses[code]))
    } catch (error) {
      this.report.warnings.add(`${label} has an untyped result: ${messageOf(error)}`)
    }
    const produces = operation.produces ?? this.document.produces
    const replies = successes.map((given) =>
      chooseContent((this.isSwagger ? upgradeResponse(given, produces) : given).content),
    )
    const reply = replies.find((content) => content?.schema) ?? replies.find(Boolean)
    return {
      reply,
      hasNoReply: !reply && codes.length > 0 && codes.every((code) => code === '204' || code === '205'),
      mayBeEmpty: replies.includes(undefined),
      hasLinkHeader: successes.some(({ headers }) =>
        Object.keys(asObject(headers)).some((name) => /^link$/i.test(name)),
      ),
    }
  }

  read(verb: string, address: string, item: Plain, given: unknown): Operation {
    const label = `${verb} ${address}`
    const operation = this.references.resolve(given)
    if (!isPlain(operation)) throw new Error('it is not an object')
    if (verb === 'TRACE') throw new Error('fetch forbids TRACE')
    const [, path = '', query] = /^([^?#]*)(?:\?([^#]*))?/.exec(address.trim().replace(/\{[?&][^{}]*\}/g, '')) ?? []
    if (path.length > MAX_PATH) throw new Error(`its path is longer than ${MAX_PATH} characters`)
    if (/[{}]/.test(path.replace(/\{[^{}/]+\}/g, ''))) throw new Error('the braces in its path do not match')
    if (/(^|[/\\])(\.|%2e){1,2}([/\\]|$)/i.test(path)) throw new Error("its path leaves the API's URL")
    const listed = [...asList(item.parameters), ...asList(operation.parameters)].map((one) => this.objectAt(one))
    // An operation's own parameter replaces its path's.
    const all = [...new Map(listed.map((one) => [`${one.in} ${one.name}`, one])).values()]
    const consumes = operation.consumes ?? this.document.consumes
    const request = this.isSwagger ? upgradeBody(all, consumes) : this.objectAt(operation.requestBody)
    const content = chooseContent(request?.content)
    const inPath = all.filter((one) => one.in === 'path').map(({ name }) => name)
    for (const one of all)
      if (!(this.isSwagger && /^(body|formData)$/.test(String(one.in))) && parameterOf(one).length === 0)
        this.report.warnings.add(`${label} loses a parameter with no name or no known place: ${one.name} in ${one.in}`)
    const isRead = verb === 'GET' || verb === 'HEAD'
    if (content && isRead && isTrue(request?.required)) throw new Error(`it needs a body, and a ${verb} can have none`)
    return {
      label,
      verb,
      // Some documents write a parameter as Express does.
      path: path
        .replace(/^\/*/, '/')
        .replace(/(?<=\/):(\w+)/g, (text, name) => (inPath.includes(name) ? `{${name}}` : text))
        .replace(/\{[+*]/g, '{'),
      isVariant: /(?<!\{)[?#]/.test(address),
      fixedQuery: Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => !value.includes('{'))),
      id: asText(operation.operationId),
      doc: firstSentence(operation.summary) ?? firstSentence(operation.description),
      tags: asList(operation.tags).flatMap((tag) => asText(tag) ?? []),
      deprecated: isTrue(operation.deprecated),
      // A filter by one of the path's own parameters could only repeat it.
      parameters: all
        .filter((one) => !(one.in === 'query' && inPath.includes(one.name) && !isTrue(one.required)))
        .flatMap((one) => parameterOf(this.isSwagger ? upgradeParameter(one) : one)),
      body: content && !isRead ? { ...content, required: isTrue(request?.required) } : undefined,
      ...this.successOf(label, operation),
      statuses: Object.keys(asObject(operation.responses)),
      servers: asList(operation.servers ?? item.servers),
    }
  }
}

/** The document's operations, in its order. One that cannot be read is reported and left out. */
export function readOperations(document: Plain, references: References, report: Report): Operation[] {
  const reader = new OperationReader(document, references, report)
  const operations: Operation[] = []
  const paths = { ...asObject(references.resolve(document.paths)), ...asObject(document['x-ms-paths']) }
  for (const [address, given] of Object.entries(paths)) {
    if (address.startsWith('x-')) continue
    let item = asObject(given)
    try {
      item = { ...asObject(references.resolve(given)), ...item }
    } catch (error) {
      if (!(error instanceof BrokenReference)) throw error
      report.skipped.push([address, error.message])
    }
    for (const [key, operation] of Object.entries(item)) {
      if (!VERBS.includes(key.toLowerCase())) continue
      try {
        operations.push(reader.read(key.toUpperCase(), address, item, operation))
      } catch (error) {
        report.skipped.push([`${key.toUpperCase()} ${address}`, messageOf(error)])
      }
    }
  }
  const ids = new Set<string>()
  for (const { id, label } of operations) {
    if (id && ids.has(id)) report.warnings.add(`${label} has the operationId of another operation, ${id}`)
    if (id) ids.add(id)
  }
  return operations
}
