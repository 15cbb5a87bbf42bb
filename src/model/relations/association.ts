import { checkOptions } from '../../definition/option-rules.js'
import { fillPath, lastStep } from '../../definition/path.js'
import { verbatim } from '../../definition/to-wire.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { pluralize } from '../../formats/inflection.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { writeQuery } from '../../formats/query-write.js'
import { untilAborted } from '../../http/abort.js'
import type { CallOptions } from '../../http/options.js'
import { rawsIn } from '../query/replies.js'
import { reading } from '../query/request.js'
import { isPath, recordRoute } from '../query/routes.js'
import { attributesOf, readAttribute } from '../record/attributes.js'
import { noteEmbedded } from '../record/embedded.js'
import { prefixOf, prefixParamFor } from '../record/identity.js'
import { recordsFrom } from '../record/instantiate.js'
import { keepLoaded, recallLoaded, type Slot } from '../record/loaded.js'
import { ASSOCIATION_RULES, type AssociationOptions } from '../record/options.js'
import { inScope, type RecordClass, SETUP, type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, isRecord, stateOf } from '../record/state.js'
import { type Loader, loaderFor } from './loader.js'

/** The other model as this record's user sees it. */
export function inScopeOf(record: AnyRecord, model: RecordClass): RecordClass {
  if (!model?.[SETUP]) throw new UsageError('An association takes a model class, such as Comment')
  return inScope(setupOf(record), model)
}

/** An association's name, where `as` does not give it: the other model's, or that of its collection. */
function defaultName(record: AnyRecord, { definition, convention }: Setup, isMany: boolean): string {
  const name = isMany ? lastStep(definition.collection) : definition.name
  if (convention.associations !== 'path') return name
  // OData's entity set `Books` may be reached as `books`, so the record's own spelling counts, and then the model's.
  const spellings = [...Object.keys(stateOf(record).stored.raw), ...(isMany ? [pluralize(definition.name)] : [])]
  return spellings.find((spelling) => spelling.toLowerCase() === name.toLowerCase()) ?? name
}

/** What the three kinds of association have in common: one record's view of another model. */
export class Association {
  readonly model: RecordClass
  readonly setup: Setup
  /** Its name as the API spells it. */
  readonly name: string
  readonly run: object
  /** The options for its own requests. The records that come of them do not keep these. */
  readonly call: CallOptions
  /** It was given options for its call, so its result is for this caller alone. */
  readonly isOwn: boolean
  private readonly slot: Slot

  constructor(
    readonly record: AnyRecord,
    given: RecordClass,
    readonly options: AssociationOptions,
    readonly kind: 'hasMany' | 'hasOne' | 'belongsTo',
  ) {
    checkOptions(options, ASSOCIATION_RULES)
    const { as, foreignKey, from, params, ...call } = options
    this.isOwn = Object.values(call).some((value) => value !== undefined)
    this.call = call
    this.model = inScopeOf(record, given)
    this.setup = this.model[SETUP]
    this.name = as ? setupOf(record).shape.wireOf(as) : defaultName(record, this.setup, kind === 'hasMany')
    const { source } = stateOf(record).stored
    this.run = source.run ?? source.response ?? record
    this.slot = [given, writeQuery({ kind, as, foreignKey, from, params })]
  }

  get loader(): Loader {
    return loaderFor(this.model, this.run)
  }

  /** The association's own params, and those of the record's path that the other model's path has too. */
  params(more?: Params): Params {
    const shared = Object.entries(prefixOf(this.record)).filter(([name]) => this.setup.pathParams.includes(name))
    return { ...Object.fromEntries(shared), ...more, ...this.options.params }
  }

  /** Whether the related records are asked for below the record's own path, as in `/authors/1/books`. */
  get isBelowRecord(): boolean {
    const { record, setup, options } = this
    const isStated = options.from !== undefined || options.foreignKey !== undefined
    return setup.convention.associations === 'path' && !isStated && prefixParamFor(record, setup) === undefined
  }

  /** Whether embedded data only names a record. Redmine names a parent as `{ id }` alone. */
  isReference(data: Plain): boolean {
    const { convention, info } = this.setup
    return convention.isReference?.(data) ?? Object.keys(data).every((member) => member === info.key)
  }

  /** The `from` path, with its `:parameters` filled from the record. */
  get path(): string | undefined {
    const { from } = this.options
    if (this.kind === 'hasMany' && this.isBelowRecord) return recordRoute(this.record, { name: this.name }).target
    if (from === undefined || !isPath(from)) return undefined
    const values = { ...attributesOf(this.record), ...prefixOf(this.record), id: this.record.toParam() }
    return fillPath(from, values, this.kind)
  }

  /** What the record holds under the association's name: records that were set in code, or data as it came. */
  get embedded(): unknown {
    const { raw } = stateOf(this.record).stored
    const set = readAttribute(this.record, setupOf(this.record).shape.nameOf(this.name, raw) ?? this.name)
    if ([set].flat().some(isRecord)) return set
    // Params ask for something other than what came.
    if (this.options.params) return undefined
    const holder = [raw, raw._embedded].find((data): data is Plain => isPlain(data) && Object.hasOwn(data, this.name))
    return holder && verbatim(holder, this.name)
  }

  recordsFrom(items: readonly unknown[], params: Params): AnyRecord[] {
    if (items.every(isRecord)) return [...items]
    const { response } = stateOf(this.record).stored.source
    const prefix = Object.fromEntries(this.setup.pathParams.map((name) => [name, own(params, name)]))
    const source = { prefix, response, run: this.run }
    const { methods, writeReference, nestedSuffix } = this.setup.convention
    const records = reading(this.setup, methods.read, response, () =>
      recordsFrom(this.model, rawsIn(this.setup, items), source),
    )
    // Where a related record is written as a reference, its edits cannot go out inside this one.
    if (!writeReference || (nestedSuffix !== false && this.kind !== 'belongsTo'))
      noteEmbedded(this.record, this.name, records)
    return records
  }

  /** The embedded record, made once for each key. */
  embeddedRecord(key: unknown, data: Plain, params: Params): Promise<AnyRecord> {
    return this.remember(key, async () => this.recordsFrom([data], params)[0] as AnyRecord)
  }

  /** Loads once for each key, in turn with the other loads of this user. */
  load<T>(key: unknown, work: () => Promise<T>): Promise<T> {
    return this.remember(key, () => untilAborted(this.loader.limited(work), this.call.signal))
  }

  /** What was loaded for this key, if it is still the record's. */
  recall<T>(key: unknown): Promise<T> | undefined {
    return this.isOwn ? undefined : (recallLoaded(this.record, this.slot, String(key)) as Promise<T> | undefined)
  }

  /** Loads once for each key. A failure is not remembered. */
  remember<T>(key: unknown, load: () => Promise<T>): Promise<T> {
    const known = this.recall<T>(key)
    if (known || this.isOwn) return known ?? load()
    const value = load()
    keepLoaded(this.record, this.slot, String(key), value)
    return value
  }
}
