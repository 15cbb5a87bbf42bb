import { isPlain, mapValues, type Plain } from '../../../../formats/plain.js'
import { messageOf } from '../../../failure.js'
import type { SharedType } from '../../plan.js'
import type { References } from '../read/references.js'
import { asList, asObject, asText, isTrue } from '../read/values.js'
import type { Report } from '../report.js'
import { firstSentence, loose, snake } from '../words.js'
import {
  allowsNull,
  alternativesOf,
  combine,
  type Follow,
  hasStructure,
  isOnlyNull,
  leadsTo,
  partsOf,
  reachableFrom,
} from './combine.js'
import { findTags, type Tags } from './discriminators.js'
import { enumOf, listedValues, scalarOf, typeNames } from './scalars.js'
import { ANY, mergeFields, type Schema, type SchemaFields, sizeOf, unionOf } from './schema.js'

const MAX_DEPTH = 40
/** An unnamed schema with more parts than this gets a name when it is used again. */
const MAX_REPEATED = 12
/** The name of a schema that has only been looked at, until a place that uses it gives it a better one. */
const NO_HINT = 'value'

/** What a server's framework does that its documents do not say. */
export interface Habits {
  /** A reply has every field, required or not. */
  repliesAreWhole: boolean
  /** A field that is not required and has no default may be null. */
  optionalIsNull: boolean
}

/** Turns the schemas of one document into types. A named one is read once, when it is first looked into. */
export class SchemaReader {
  private readonly shared = new Map<Plain, SharedType>()
  /** `undefined` while a schema is being read. */
  private readonly inline = new Map<Plain, Schema | undefined>()
  private readonly written: Set<unknown>
  private readonly tags: Map<Plain, Tags>
  private depth = 0

  /** `requests` has the schemas of all request bodies and parameters, and `replies` those of all replies. */
  constructor(
    private readonly references: References,
    { requests, replies }: Record<'requests' | 'replies', unknown[]>,
    private readonly habits: Habits,
    private readonly report: Report,
  ) {
    this.written = reachableFrom(requests, this.follow)
    this.tags = findTags(reachableFrom([...requests, ...replies], this.follow), (member) => this.coreOf(member))
  }

  private readonly follow: Follow = (schema) => {
    if (!this.references.isReference(schema)) return undefined
    try {
      this.references.resolve(schema)
      return this.references.targetOf(schema)
    } catch (error) {
      this.report.warnings.add(`A value is left untyped: ${messageOf(error)}`)
      return undefined
    }
  }

  /** A schema's keywords, with those that it includes. */
  keywordsOf(schema: unknown): Plain {
    return combine(partsOf(schema, this.follow))
  }

  /** The type of a schema. `hint` names it if it turns out to need a name. */
  read(schema: unknown, hint: string = NO_HINT): Schema {
    if (!isPlain(schema)) return ANY
    const parts = partsOf(schema, this.follow)
    const nullable = allowsNull(parts)
    const core = this.coreOf(schema)
    const name = this.references.names.get(core)
    const keywords = combine(parts)
    const deservesName = keywords.properties || alternativesOf(keywords).length > 1 || listedValues(keywords).length > 1
    const type = name !== undefined && deservesName ? this.named(core, name) : this.unnamed(core, name ?? hint)
    return nullable && type.kind !== 'json' ? { ...type, nullable } : type
  }

  /** The schema that this one only wraps, to describe it or to allow null. */
  private coreOf(schema: Plain): Plain {
    const seen = new Set([schema])
    let core = schema
    for (;;) {
      const { $ref, allOf, ...own } = core
      const inner = [this.follow(core), ...asList(allOf)].filter(isPlain)
      const [only, ...others] = inner.length > 1 ? inner.filter(hasStructure) : inner
      const addsRequired = [own, ...inner].some((part) => part !== only && asList(part.required).length > 0)
      if (!only || others.length > 0 || hasStructure(own) || addsRequired || seen.has(only)) return core
      seen.add(only)
      core = only
    }
  }

  private named(schema: Plain, name: string): Schema {
    // Java and Go put a package before the name, and Twilio a product.
    const words = (): string =>
      snake(/^([a-z][\w-]*\.){2,}[A-Z]/.test(name) ? name.replace(/.*\./, '') : name) || 'unnamed'
    let shared = this.shared.get(schema)
    if (shared?.name === NO_HINT) shared.name = words()
    if (!shared) {
      let type: Schema | undefined
      const build = (): Schema => ({ ...this.build(schema, name), nullable: false })
      shared = {
        name: words(),
        doc: firstSentence(schema.description),
        get type() {
          type ??= build()
          return type
        },
      }
      this.shared.set(schema, shared)
    }
    return { kind: 'shared', shared }
  }

  private unnamed(schema: Plain, hint: string): Schema {
    const known = this.inline.get(schema)
    // It holds itself, or `allOf` has brought a large one to a second place.
    if (this.inline.has(schema) && (!known || sizeOf(known) > MAX_REPEATED)) return this.named(schema, hint)
    if (known) return known
    if (this.depth >= MAX_DEPTH) return this.named(schema, hint)
    this.inline.set(schema, undefined)
    this.depth++
    const type = this.build(schema, hint)
    this.depth--
    this.inline.set(schema, type)
    return type
  }

  private build(schema: Plain, hint: string): Schema {
    const parts = partsOf(schema, this.follow)
    const keywords = combine(parts)
    const isWritten = parts.some((part) => this.written.has(part))
    const given = alternativesOf(keywords).filter((one): one is Plain => isPlain(one) && !isOnlyNull(one))
    const fields = this.fieldsOf(keywords, isWritten, this.tags.get(schema))
    // Some alternatives only list what is required, or restrict a value.
    const alternatives = given.filter(
      (one) => (hasStructure(one) || one.type !== undefined) && !leadsTo(one, schema, this.follow),
    )
    if (fields) return { kind: 'object', fields: { ...this.fieldsOfAny(alternatives, isWritten), ...fields } }
    if (alternatives.length > 0) return unionOf(alternatives.map((one) => this.read(one, hint)))
    const types = typeNames(keywords).filter((type) => type !== 'null')
    if (types.length === 0) types.push(keywords.items ? 'array' : keywords.additionalProperties ? 'object' : 'any')
    if (keywords.format === 'int-or-string') return unionOf([{ kind: 'integer' }, { kind: 'string' }])
    return enumOf(keywords) ?? unionOf(types.map((type) => this.ofType(type, keywords, hint, isWritten)))
  }

  private ofType(type: string, keywords: Plain, hint: string, isWritten: boolean): Schema {
    const anyOf = (schemas: unknown[]): Schema => unionOf(schemas.map((one) => this.read(one, hint)))
    const { items, prefixItems, additionalProperties, patternProperties } = keywords
    if (type === 'array') return { kind: 'array', item: anyOf([...asList(prefixItems), items].flat().filter(Boolean)) }
    if (type !== 'object') return scalarOf(type, keywords, isWritten)
    return {
      kind: 'record',
      item: anyOf([...Object.values(asObject(patternProperties)), additionalProperties].filter(Boolean)),
    }
  }

  /** The fields that an object has by one or another of its alternatives. */
  private fieldsOfAny(alternatives: Plain[], isWritten: boolean): SchemaFields {
    return mergeFields(alternatives.map((one) => this.fieldsOf(this.keywordsOf(one), isWritten) ?? {}))
  }

  /** The type of a field. One that a discriminator names is narrowed to the values that stand for its object. */
  private fieldType(schema: unknown, name: string, tag: Set<string> | undefined): Schema {
    const keywords = tag ? this.keywordsOf(schema) : {}
    const listed = listedValues(keywords)
    const values = [...(tag ?? [])].filter((value) => listed.length === 0 || listed.includes(value))
    const isText = typeNames(keywords).every((type) => type === 'string')
    return isText && values.length > 0 ? { kind: 'enum', values } : this.read(schema, name)
  }

  private fieldsOf(keywords: Plain, isWritten: boolean, tags?: Tags): SchemaFields | undefined {
    // An object literal cannot declare `__proto__`. It passes through as any undeclared member does.
    const properties = Object.entries(asObject(keywords.properties)).filter(([name]) => name !== '__proto__')
    if (properties.length === 0) return undefined
    const names = Array.isArray(keywords.required) ? new Set(keywords.required.map(String)) : undefined
    return mapValues(Object.fromEntries(properties), (schema, name): Schema => {
      const own = this.keywordsOf(schema)
      const required = asObject(schema).required === true || names?.has(name)
      const [readOnly, writeOnly] = [isTrue(own.readOnly), isTrue(own.writeOnly)]
      const type = this.fieldType(schema, name, tags?.get(name))
      const isPresent = Boolean(required) || this.habits.repliesAreWhole
      const doc = firstSentence(type.shared ? asObject(schema).description : own.description)
      return {
        ...type,
        ...(this.habits.optionalIsNull &&
          !required &&
          own.default === undefined &&
          type.kind !== 'json' && { nullable: true }),
        // One type serves both ways, so what goes only one way may be absent.
        optional: !isPresent || writeOnly || (isWritten && (readOnly || !required)),
        doc: doc && loose(doc) !== loose(name) ? doc : undefined,
        stated: { required, isPresent, readOnly, writeOnly, default: own.default, format: asText(own.format) },
      }
    })
  }
}
