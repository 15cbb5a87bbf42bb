import { UsageError } from '../errors/index.js'
import { snakeCase } from '../formats/inflection.js'
import { Literal } from '../formats/literal.js'
import { isPlain, own, type Plain, put } from '../formats/plain.js'
import { type Spec, specsOf } from './attribute-type.js'
import { type Cast, castAt, isBlank, listCast, misfit, scalarCast } from './cast.js'
import { codeName } from './code-name.js'
import { copyValue } from './copy.js'
import type { Definition } from './types.js'
import { closestMember, NO_MEMBER, type Side } from './union.js'

export { castAt }

/** A type, prepared once for reading and writing. Data that nothing declares has one too, with no spec. */
export interface Mapping {
  readonly spec: Spec | undefined
  readonly cast: Cast
  /** How the items of a list are mapped. */
  readonly item: Mapping | undefined
  /** How the members of an object are mapped. */
  readonly shape: Shape | undefined
  /** The types that a union or a lazy type stands for. */
  readonly choices?: () => readonly Mapping[]
}

/** A declared attribute. */
export interface Field extends Mapping {
  /** Its name in code. */
  readonly name: string
  /** Its name in bodies, queries and errors. */
  readonly wire: string
  readonly spec: Spec
}

/** A new value for an attribute that has a default. */
export const defaultOf = (spec: Spec): unknown =>
  typeof spec.default === 'function' ? spec.default() : copyValue(spec.default)

/**
 * The type that a union or a lazy type has for this value, or nothing where none fits. Any other type is itself.
 * Without `wholly`, the result may be another union.
 */
export function chosen(mapping: Mapping, value: unknown, side: Side, wholly = true): Mapping | undefined {
  if (!mapping.choices) return mapping
  const choices = mapping.choices()
  const choice = choices.length === 1 ? choices[0] : closestMember(choices, value, side)
  return choice && wholly ? chosen(choice, value, side) : choice
}

function choiceMapping(spec: Spec, snake: boolean, specs: () => readonly Spec[]): Mapping {
  let known: Mapping[] | undefined
  const mapping: Mapping = {
    spec,
    cast(value, holder, key) {
      if (value === null || value === undefined) return value
      const choice = chosen(mapping, value, 'wire')
      if (!choice) throw misfit(value, NO_MEMBER)
      return choice.cast(value, holder, key)
    },
    item: undefined,
    shape: undefined,
    choices() {
      known ??= specs().map((member) => mappingFor(member, snake))
      return known
    },
  }
  return mapping
}

/** Types share objects, and a large schema shares them many times over, so each is prepared once. */
const objectShapes = [new WeakMap<object, Shape>(), new WeakMap<object, Shape>()] as const

function objectShape(fields: Readonly<Record<string, Spec>>, snake: boolean): Shape {
  const known = objectShapes[snake ? 1 : 0]
  const shape = known.get(fields) ?? new Shape(fields, snake)
  known.set(fields, shape)
  return shape
}

/** Prepares a type. With `snake`, the members of its objects are in snake case on the wire. */
export function mappingFor(spec: Spec, snake: boolean): Mapping {
  const { members, lazy, entry, fields } = spec
  if (members) return choiceMapping(spec, snake, () => members)
  if (lazy) return choiceMapping(spec, snake, () => [lazy()])
  if (spec.item) {
    const item = mappingFor(spec.item, snake)
    const declares = (mapping: Mapping, wire: string): boolean =>
      mapping.choices?.().some((choice) => declares(choice, wire)) ?? Boolean(mapping.shape?.byWire.has(wire))
    return { spec, cast: listCast(item, (wire) => declares(item, wire)), item, shape: undefined }
  }
  const shape = entry ? new Shape({}, false, mappingFor(entry, snake)) : fields && objectShape(fields, snake)
  if (!shape && spec.kind === 'json') return { ...undeclared(false), spec }
  if (!shape) return { spec, cast: scalarCast(spec), item: undefined, shape: undefined }
  const cast: Cast = (value) => {
    if (value === null || value === undefined) return value
    if (isPlain(value)) return shape.read(value)
    if (isBlank(value)) return null
    throw misfit(value, 'is not an object')
  }
  return { spec, cast, item: undefined, shape }
}

const untyped = new Map<boolean, Mapping>()

/** Undeclared data is copied, so that an edit in place can be told from what came; only its keys may change. */
function undeclared(snake: boolean): Mapping {
  let mapping = untyped.get(snake)
  if (!mapping) {
    const shape = new Shape({}, snake)
    const cast = (value: unknown): unknown => {
      if (typeof value !== 'object' || value === null) return value
      if (Array.isArray(value)) return value.map(cast)
      return isPlain(value) ? shape.read(value) : copyValue(value instanceof Literal ? value.value : value)
    }
    const made = { spec: undefined, cast, item: undefined as Mapping | undefined, shape }
    made.item = made
    mapping = made
    untyped.set(snake, mapping)
  }
  return mapping
}

/** The attributes of a resource or of a nested object: their two names, and their casts. */
export class Shape {
  readonly fields: readonly Field[]
  readonly byName: ReadonlyMap<string, Field>
  /** Of two attributes that share a name on the wire, this has the read-only one. */
  readonly byWire: ReadonlyMap<string, Field>
  /** The write-only attributes that share their name on the wire with a read-only one, by that name. */
  readonly writtenAs: ReadonlyMap<string, Field>

  constructor(
    specs: Readonly<Record<string, Spec>>,
    readonly snake: boolean,
    /** How the members that are not declared are mapped, where they have a type. */
    readonly rest?: Mapping,
  ) {
    this.fields = Object.entries(specs).map(([name, spec]) => ({
      ...mappingFor(spec, snake),
      spec,
      name,
      wire: spec.from ?? (snake ? snakeCase(name) : name),
    }))
    this.byName = new Map(this.fields.map((field) => [field.name, field]))
    const byWire = new Map<string, Field>()
    const writtenAs = new Map<string, Field>()
    for (const field of this.fields) {
      const { wire } = field
      const twin = byWire.get(wire)
      const [read, written] = twin?.spec.readonly ? [twin, field] : [field, twin]
      byWire.set(wire, read)
      if (!written) continue
      if (writtenAs.has(wire) || !read.spec.readonly || !written.spec.writeonly || written.spec.readonly)
        throw new UsageError(
          `Two attributes are both sent as ${wire}; give one another name with .from(), or make one read-only and the other write-only`,
        )
      writtenAs.set(wire, written)
    }
    this.byWire = byWire
    this.writtenAs = writtenAs
  }

  /** Whether this is the write-only one of two attributes that share a name on the wire. */
  isWrittenTwin(name: string): boolean {
    return this.writtenAs.size > 0 && this.writtenAs.get(this.wireOf(name))?.name === name
  }

  /** How an attribute is mapped, declared or not. */
  mappingOf(name: string): Mapping {
    return this.byName.get(name) ?? this.rest ?? undeclared(this.snake)
  }

  /** The name in code of a key of `raw`. A key that would hide a declared attribute has none. */
  nameOf(wire: string, raw?: Plain): string | undefined {
    const field = this.byWire.get(wire)
    if (field) return field.name
    let name = this.snake ? codeName(wire) : wire
    if (name !== wire && raw && Object.hasOwn(raw, name)) name = wire
    return this.byName.has(name) ? undefined : name
  }

  /** The key that an attribute is sent under: for an undeclared one, the key of `raw` that it came from. */
  wireOf(name: string, raw?: Plain): string {
    const field = this.byName.get(name)
    if (field) return field.wire
    return !this.snake || (raw && Object.hasOwn(raw, name)) ? name : snakeCase(name)
  }

  /** Decoded data as attributes in code: renamed, cast, and sharing nothing with `raw`. */
  read(raw: Plain): Plain {
    const values: Plain = {}
    for (const wire of Object.keys(raw)) {
      const name = this.nameOf(wire, raw)
      if (name !== undefined) put(values, name, castAt(this.mappingOf(name), raw, wire, name))
    }
    return values
  }

  /** Fills in the default of each attribute that `values` has under neither of its names. */
  addDefaults(values: Plain): Plain {
    const lacks = (key: string): boolean => own(values, key) === undefined
    for (const { name, wire, spec } of this.fields)
      if (spec.default !== undefined && lacks(name) && (this.byName.has(wire) || lacks(wire)))
        values[name] = defaultOf(spec)
    return values
  }

  /** A dotted path such as `home_address.zip_code`, in the other set of names. A shared name is the written attribute's. */
  renamePath(path: string, to: 'name' | 'wire'): string {
    const rename = (shape: Shape, step: string): string =>
      to === 'name' ? (shape.writtenAs.get(step)?.name ?? shape.nameOf(step) ?? step) : shape.wireOf(step)
    if (this.byWire.has(path) || this.byName.has(path)) return rename(this, path)
    let shape: Shape | undefined = this
    return path.replace(/[^.[\]]+/g, (step) => {
      if (!shape || /^\d+$/.test(step)) return step
      const renamed = rename(shape, step)
      const mapping = shape.mappingOf(to === 'name' ? renamed : step)
      shape = mapping.shape ?? mapping.item?.shape
      return renamed
    })
  }
}

const shapes = new WeakMap<Definition, Shape>()

export function shapeOf(definition: Definition): Shape {
  let shape = shapes.get(definition)
  if (!shape) {
    shape = new Shape(specsOf(definition.attributes ?? {}), definition.keys === 'snake_case')
    shapes.set(definition, shape)
  }
  return shape
}

const filterShapes = new WeakMap<Definition, Shape>()

/** The filters that a definition declares, if it does. */
export function filtersOf(definition: Definition): Shape | undefined {
  if (definition.filters && !filterShapes.has(definition))
    filterShapes.set(definition, new Shape(specsOf(definition.filters), definition.keys === 'snake_case'))
  return filterShapes.get(definition)
}
