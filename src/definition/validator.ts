import type { Errors } from '../errors/index.js'
import { isPlain, own, type Plain, put } from '../formats/plain.js'
import { isPromise } from '../formats/realm.js'
import type { Spec } from './attribute-type.js'
import { CastError, isBlank } from './cast.js'
import { chosen, defaultOf, type Field, type Mapping, type Shape } from './shape.js'
import type { SchemaResult } from './standard-schema.js'
import { wireValue } from './to-wire.js'
import { NO_MEMBER } from './union.js'

const BLANK = "can't be blank"
/** A body of a thousand faults needs no thousand messages. */
export const MAX_MESSAGES = 100

/** A client must give it: it has no default, and is neither nullable, optional nor read-only. */
export const isRequired = (spec: Spec): boolean =>
  spec.default === undefined && !spec.nullable && !spec.optional && !spec.readonly

/**
 * How much a validator asks.
 * - `'client'`: that each value can be read as its type. What is missing, null, undeclared or not in its enum is left
 *   to the server, which may know better than the definition.
 * - `'service'`: all of these.
 * - `'open'`: as `'service'`, but undeclared attributes are kept.
 */
export type Strictness = 'client' | 'service' | 'open'

/** Validates values that have their names in code, for the client and the service alike. It collects every fault. */
export class Validator {
  /** The `.check` rules that have not answered yet. A record with none needs no wait. */
  readonly pending: Promise<void>[] = []
  private count = 0

  constructor(
    private readonly errors: Errors,
    private readonly strictness: Strictness,
  ) {}

  private refuse(path: string, message: string): undefined {
    if (++this.count <= MAX_MESSAGES) this.errors.add(path, message)
    return undefined
  }

  /** The members of an object, cast. One that is left out and `isDue` gets its default, or is a fault. */
  object(shape: Shape, given: Plain, isDue: (name: string) => boolean, prefix = ''): Plain {
    const values: Plain = {}
    for (const field of shape.fields) {
      const { name, spec } = field
      const due = own(given, name) === undefined && this.strictness !== 'client' && isDue(name)
      const value = due ? defaultOf(spec) : own(given, name)
      if (value !== undefined) values[name] = this.member(field, value, prefix + name)
      else if (due && !spec.optional) values[name] = isRequired(spec) ? this.refuse(prefix + name, BLANK) : null
    }
    for (const name of Object.keys(given)) {
      if (shape.byName.has(name) || given[name] === undefined) continue
      if (shape.rest) put(values, name, this.value(shape.rest, given[name], prefix + name.slice(0, 100)))
      else if (this.strictness !== 'service') put(values, name, given[name])
      else this.refuse(prefix + name.slice(0, 100), 'is not a known attribute')
    }
    return values
  }

  /** Text that is required must also say something. */
  private member(field: Field, value: unknown, path: string): unknown {
    const { spec } = field
    const isBlankText = (spec.kind === 'string' || spec.kind === 'text') && isBlank(value)
    if (isBlankText && this.strictness !== 'client' && isRequired(spec)) return this.refuse(path, BLANK)
    return this.value(field, value, path)
  }

  /** Validates one value, and tells whether it has no fault. */
  fits(mapping: Mapping, value: unknown, path: string): boolean {
    const before = this.count
    this.value(mapping, value, path)
    return this.count === before
  }

  /** One value, cast; `undefined` where it is refused. */
  private value(declared: Mapping, value: unknown, path: string): unknown {
    // The record is refused already, and no more will be said of it.
    if (this.count >= MAX_MESSAGES) return undefined
    const isClient = this.strictness === 'client'
    if (value === null)
      return isClient || declared.spec?.nullable || declared.spec?.readonly ? null : this.refuse(path, BLANK)
    const mapping = chosen(declared, value, 'code')
    if (!mapping) return this.refuse(path, NO_MEMBER)
    const { spec, item, shape } = mapping
    if (!spec || (spec.kind === 'json' && !spec.entry)) return value
    if (item && Array.isArray(value))
      return value.map((inner, index) => this.value(item, inner ?? null, `${path}.${index}`))
    if (shape && isPlain(value)) return this.object(shape, value, () => true, `${path}.`)
    if (!isClient && (item || shape)) return this.refuse(path, item ? 'is not a list' : 'is not an object')
    if (!isClient && (spec.kind === 'string' || spec.kind === 'text'))
      return typeof value === 'string' ? value : this.refuse(path, 'is not text')
    try {
      const written = isClient ? wireValue(mapping, value) : value
      const cast = mapping.cast(written, [written], 0)
      if (cast === null) return this.value(declared, null, path)
      const isListed = isClient || (spec.values?.includes(cast as string) ?? true)
      return isListed ? cast : this.refuse(path, 'is not included in the list')
    } catch (error) {
      if (!(error instanceof CastError)) throw error
      return this.refuse([path, ...error.path].join('.'), error.reason)
    }
  }

  /** Runs the `.check` rules of a type and of those inside it. Nothing is asked where a value may be lacking, and is. */
  check(mapping: Mapping, value: unknown, path: string): void {
    const { spec, item, shape } = mapping
    if (!spec || (spec.nullable && (value ?? null) === null) || (spec.optional && value === undefined)) return
    const report = ({ issues = [] }: SchemaResult): void => {
      for (const issue of issues) {
        const steps = Array.from(issue.path ?? [], (step) => String(typeof step === 'object' ? step.key : step))
        this.errors.add([path, ...steps].join('.'), issue.message)
      }
    }
    for (const schema of spec.checks ?? []) {
      const result = schema['~standard'].validate(value)
      if (isPromise(result)) this.pending.push(result.then(report))
      else report(result)
    }
    const choice = mapping.choices && (value ?? null) !== null && chosen(mapping, value, 'code', false)
    if (choice) this.check(choice, value, path)
    if (item && Array.isArray(value))
      for (const [index, inner] of value.entries()) this.check(item, inner, `${path}.${index}`)
    if (shape && isPlain(value))
      for (const name of shape.rest ? Object.keys(value) : shape.byName.keys())
        this.check(shape.mappingOf(name), own(value, name), `${path}.${name}`)
  }
}
