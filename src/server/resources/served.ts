import type { Spec } from '../../definition/attribute-type.js'
import { typesWithin } from '../../definition/inner-types.js'
import { lastStep, paramNames } from '../../definition/path.js'
import { type Field, Shape, shapeOf } from '../../definition/shape.js'
import type { Definition } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { pluralize, snakeCase } from '../../formats/inflection.js'
import { own } from '../../formats/plain.js'
import type { Awaitable, Store, Table } from '../store/store.js'
import { computedSpec } from './computed.js'
import { keyOf } from './key.js'
import { PreparedTables } from './prepared-tables.js'
import type { ServeOptions } from './types.js'

/** A prefix parameter that the resource's own rows hold. */
export interface PrefixLink {
  readonly param: string
  /** The attribute that holds it. */
  readonly name: string
}

/** What depends on the other resources, which may be declared in any order, and so waits for the first use. */
interface Layout {
  /** The served resource that the prefix's last parameter names. */
  readonly parent: Served | undefined
  readonly links: readonly PrefixLink[]
  /** The declared attributes, with the key first and the links last where the definition leaves those out. */
  readonly shape: Shape
}

/** A stored object has one value under each key, so only a resource's own attributes can share a name on the wire. */
function checkTwins(resource: string, { fields }: Shape): void {
  for (const { name, spec } of fields)
    for (const inner of typesWithin(spec))
      if (inner.fields && new Shape(inner.fields, false).writtenAs.size > 0)
        throw new UsageError(`${resource}: to be served, no two members inside ${name} may share a .from()`)
}

const anonymous = (path: string): string => path.replace(/:\w+/g, ':')
/** A path up to its last parameter. */
const above = (path: string): string => anonymous(/^.*\/:\w+/.exec(path)?.[0] ?? '')

/** A definition as one service serves it: its paths, attributes and tables. */
export class Served {
  readonly key: Field
  /** Who gives a new record its key: the store counts, the service draws one, or the client says. */
  readonly keyFrom: 'store' | 'service' | 'client'
  /** The names that lead to a key inside an object. */
  readonly keySteps: readonly string[] | undefined
  /** The attributes that the service keeps, by their names in code. */
  readonly createdAt: string | undefined
  readonly updatedAt: string | undefined
  readonly lockVersion: string | undefined
  readonly collectionPath: string
  readonly memberPath: string
  /** The last step of its collection's path. */
  readonly plural: string
  /** Its `path` option, with a slash at the start and none at the end. */
  readonly base: string
  readonly tableName: string
  private known: Layout | undefined
  /** A scoped resource in its prefix that is no ancestor: a singleton, or one above a resource that is not served. */
  private bypassed: Served | undefined
  readonly tables: PreparedTables = new PreparedTables(this)

  constructor(
    readonly definition: Definition,
    readonly options: ServeOptions,
    readonly store: Store,
    /** All that its service serves. */
    readonly resources: readonly Served[],
  ) {
    const { prefix, collection, shallow, singleton, name } = definition
    const declared = shapeOf(definition)
    const key = keyOf(definition)
    this.key = key.field
    this.keyFrom = key.from
    this.keySteps = key.steps
    checkTwins(name, declared)
    const kept = (wire: string, camel: string, kind: string): string | undefined => {
      const field = declared.byWire.get(wire) ?? declared.byWire.get(camel)
      if (field && field.spec.kind !== kind)
        throw new UsageError(`${name}: ${field.name} must be t.${kind}() to be served`)
      return field?.name
    }
    this.createdAt = kept('created_at', 'createdAt', 'datetime')
    this.updatedAt = kept('updated_at', 'updatedAt', 'datetime')
    this.lockVersion = kept('lock_version', 'lockVersion', 'integer')
    const base = `/${options.path ?? ''}`.replace(/\/+/g, '/').replace(/\/$/, '')
    this.base = base
    this.collectionPath = `${base}${prefix}/${collection}`
    this.memberPath = singleton ? this.collectionPath : `${shallow ? `${base}/${collection}` : this.collectionPath}/:id`
    this.plural = lastStep(collection)
    this.tableName = options.table ?? (singleton ? pluralize(this.plural) : this.plural).replaceAll('-', '_')
    if (!collection || paramNames(prefix).includes('id'))
      throw new UsageError(`${name} needs a collection, and a prefix with no :id, to be served`)
  }

  get layout(): Layout {
    this.known ??= this.lay()
    return this.known
  }

  get shape(): Shape {
    return this.layout.shape
  }

  /** The other definitions that are served from its table. */
  get otherVersions(): Served[] {
    return this.resources.filter((other) => other.tableName === this.tableName && other.definition !== this.definition)
  }

  /** Its parent, that one's parent, and so on. */
  get ancestors(): Served[] {
    const { parent } = this.layout
    return parent ? [parent, ...parent.ancestors] : []
  }

  /** The resources nested in it, or in another version on its table, that a scope further up guards. */
  get guardedChildren(): Served[] {
    return this.resources.filter(
      ({ layout, ancestors }) =>
        layout.parent?.tableName === this.tableName && ancestors.some(({ options }) => options.scope),
    )
  }

  /** An attribute's name in the database. */
  columnOf(name: string): string {
    const given = own(this.options.columns ?? {}, name) as string | undefined
    if (given !== undefined) return given
    if (this.keySteps && name === this.key.name) return this.key.wire.replaceAll('.', '_')
    const { shape } = this
    // Two attributes with one name on the wire are stored under their own.
    return shape.writtenAs.has(shape.wireOf(name)) ? (shape.snake ? snakeCase(name) : name) : shape.wireOf(name)
  }

  /** With no declared attributes, a record may hold anything. */
  get isOpen(): boolean {
    return !this.definition.attributes
  }

  /** Whether the service sets this attribute, whatever a body says. */
  keeps(name: string): boolean {
    return (
      name === this.createdAt ||
      name === this.updatedAt ||
      name === this.lockVersion ||
      (name === this.key.name && this.keyFrom !== 'client') ||
      (this.options.computed !== undefined && Object.hasOwn(this.options.computed, name))
    )
  }

  /** Whether a client may set it. */
  isWritable({ name, spec }: Field): boolean {
    return !spec.readonly && !this.keeps(name) && !this.layout.links.some((link) => link.name === name)
  }

  /** Looks for its parent again, which may have been served since its first use. */
  relink(): void {
    const parent = this.findParent()
    this.bypassed = this.options.scope ? undefined : this.findBypassed(parent)
    if (!this.known || this.known.parent === parent) return
    this.known = undefined
    this.tables.clear()
  }

  /** Throws where it lies under a scope that cannot reach it, since every user would see all of its records. */
  checkGuarded(): void {
    if (!this.bypassed) return
    const { name, singleton } = this.bypassed.definition
    const remedy = singleton ? '' : 'serve each resource between them, with only: [] if it needs no route, or '
    throw new UsageError(
      `The scope of ${name} does not guard ${this.collectionPath}: ${remedy}give ${this.definition.name} a scope of its own`,
    )
  }

  /** Where one of its records may stand in another's prefix, with unnamed parameters. */
  private get recordPaths(): string[] {
    return [this.memberPath, ...(this.definition.singleton ? [] : [`${this.collectionPath}/:`])].map(anonymous)
  }

  private findBypassed(parent: Served | undefined): Served | undefined {
    const prefix = `${anonymous(this.definition.prefix)}/`
    const checked = parent ? above(this.definition.prefix).length : 0
    const isInPrefix = (path: string): boolean => path.length > checked && prefix.startsWith(`${path}/`)
    return this.resources.find(
      (other) => other.options.scope && other.recordPaths.some((path) => isInPrefix(path.slice(other.base.length))),
    )
  }

  /** One under another `path` or version counts too, where there is none nearer: with no parent, no parent's scope holds. */
  private findParent(): Served | undefined {
    const isAt = (other: Served, path: string): boolean =>
      other !== this && !other.definition.singleton && other.recordPaths.includes(path)
    const near = this.resources.filter((other) => isAt(other, above(this.collectionPath)))
    const candidates =
      near.length > 0 ? near : this.resources.filter((other) => isAt(other, other.base + above(this.definition.prefix)))
    return candidates.find((other) => other.options.version === this.options.version) ?? candidates[0]
  }

  private lay(): Layout {
    const declared = shapeOf(this.definition)
    const params = paramNames(this.definition.prefix)
    const parent = this.findParent()
    const specs: Record<string, Spec> = this.keySteps ? {} : { [this.key.name]: this.key.spec }
    for (const { name, spec } of declared.fields) specs[name] = spec
    for (const name of Object.keys(this.options.computed ?? {}))
      specs[name] = computedSpec(this, name, declared.byName.get(name)?.spec)
    const links = params.flatMap((param, at) => {
      const name = declared.byName.has(param) ? param : (declared.nameOf(param) ?? param)
      const isLast = at === params.length - 1
      // The parent's own row answers for the parameters above it.
      if (!isLast && parent && !parent.definition.shallow && !declared.byName.has(name)) return []
      if (isLast && parent) specs[name] ??= { kind: parent.key.spec.kind, from: declared.wireOf(param) }
      return [{ param, name }]
    })
    return { parent, links, shape: new Shape(specs, declared.snake) }
  }

  /** The prepared table for rows within a scope that has these attributes. */
  table(scoped: readonly string[], store: Store = this.store): Awaitable<Table> {
    return this.tables.get(scoped, store)
  }
}
