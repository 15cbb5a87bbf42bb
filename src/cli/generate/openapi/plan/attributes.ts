import { firstFree } from '../../../names.js'
import type { Fields, TypePlan } from '../../plan.js'
import type { Context } from '../context.js'
import type { Resource } from '../resources/actions.js'
import type { Key } from '../resources/key.js'
import {
  isSame,
  isScalar,
  membersOf,
  mergeFields,
  type Schema,
  type SchemaFields,
  sharedOf,
  unionOf,
  unnamed,
} from '../schemas/schema.js'
import { singular } from '../words.js'
import { isRecordMember } from './reserved.js'

const MAX_COMPARED_DEPTH = 4

/** Whether a value of the type that is read can be written as it is. */
function isWritable(read: Schema, written: Schema, depth = 0): boolean {
  if (read.kind === 'json' || written.kind === 'json' || depth > MAX_COMPARED_DEPTH) return true
  if (read.shared && sharedOf(read) === sharedOf(written)) return true
  const fits = (a: Schema, b: Schema): boolean => {
    if (b.kind === 'file') return a.kind === 'file'
    if (isScalar(a) || isScalar(b)) return isScalar(a) && isScalar(b) && String(b.values) !== ''
    if ((a.kind === 'array') !== (b.kind === 'array')) return false
    if (a.item && b.item) return isWritable(a.item, b.item, depth + 1)
    const [ours, theirs] = [a.fields, b.fields]
    if (!ours || !theirs) return !ours
    return (
      Object.entries(ours).every(([name, type]) => type.optional || Object.hasOwn(theirs, name)) &&
      Object.entries(theirs).every(
        ([name, type]) => Object.hasOwn(ours, name) && isWritable(ours[name] as Schema, type, depth + 1),
      )
    )
  }
  return membersOf(read).some((a) => membersOf(written).some((b) => fits(a, b)))
}

/** The type that is read, with the values that only a write takes. */
function widened(read: Schema, written: Schema | undefined): Schema {
  const [known, more] = [unnamed(read).values, written && unnamed(written).values]
  if (!known || !written || !more || more.every((value) => known.includes(value))) return read
  return { ...unionOf([unnamed(read), unnamed(written)]), nullable: read.nullable ?? false, doc: read.doc }
}

/** `author_id` for an `author` that is written as a number, and else `author_input`. */
function writtenName(wire: string, type: Schema): string {
  const { kind, item } = unnamed(type)
  const join = (stem: string, word: string): string =>
    /^[a-z]+[A-Z]/.test(wire) ? stem + word.replace(/^./, (letter) => letter.toUpperCase()) : `${stem}_${word}`
  if (kind === 'integer') return join(wire, 'id')
  return item?.kind === 'integer' ? join(singular(wire), 'ids') : join(wire, 'input')
}

/** A default that a new record can start with as the document has it. */
function defaultOf(type: Schema): unknown {
  const value = type.stated?.default
  const { kind, values } = unnamed(type)
  if (values) return values.find((one) => one === value)
  if (kind === 'array') return Array.isArray(value) && value.length === 0 ? value : undefined
  const usual = { string: 'string', decimal: 'string', boolean: 'boolean', float: 'number', integer: 'number' }[
    kind as string
  ]
  return typeof value === usual && (kind !== 'integer' || Number.isSafeInteger(value)) ? value : undefined
}

function withoutStated(fields: SchemaFields | undefined, flag: 'readOnly' | 'writeOnly'): Map<string, Schema> {
  return new Map(Object.entries(fields ?? {}).filter(([, type]) => !type.stated?.[flag]))
}

/** The fields that replies give. One that a list's records lack is optional. */
function readFields({ list, record }: Resource): Map<string, Schema> {
  const [first, second] = [record, list].flatMap((found) => found ?? [])
  if (!first || !second || isSame(unnamed(first.type), unnamed(second.type)))
    return withoutStated(first?.fields, 'writeOnly')
  return withoutStated(mergeFields([first.fields, second.fields]), 'writeOnly')
}

export interface Attributes {
  attributes: Fields
  /** The name in code of the primary key. */
  primaryKey: string | undefined
  /** The attributes that an update by PUT does not send unless code sets them. */
  unsent: string[]
}

/** A model's attributes, from what its operations read, create and update. */
export function attributesOf({ convention }: Context, resource: Resource, key: Key | undefined): Attributes {
  const { actions, written } = resource
  const read = readFields(resource)
  const created = withoutStated(written.create?.fields, 'readOnly')
  const updated = withoutStated(written.update?.fields, 'readOnly')
  const writes = (['create', 'update'] as const).filter((action) => actions[action])
  // Where a write's body has no schema, any attribute may be part of it.
  const isOpen = writes.some((action) => actions[action]?.body && !written[action])
  const replaces = actions.update?.verb === 'PUT'
  // Django's PATCH takes any part of a record, though older generators give it the schema of its PUT.
  const isPartial = convention === 'django' || /merge-patch/.test(actions.update?.body?.mediaType ?? '')
  const keyWire = key?.path[0]
  const hasOwnId = key !== undefined && String(key.path) !== 'id'
  const wires = new Set([...read.keys(), ...created.keys(), ...updated.keys()])
  const attributes = new Map<string, TypePlan>()
  const unsent: string[] = []
  let primaryKey = key?.path.join('.')

  const add = (wire: string, wanted: string, type: TypePlan): string => {
    const isTaken = (name: string): boolean =>
      name === '' ||
      isRecordMember(name) ||
      (name === 'id' && hasOwnId) ||
      attributes.has(name) ||
      (name !== wire && wires.has(name))
    const name = firstFree([wanted, `${wanted}_value`], isTaken)
    attributes.set(name, name === wire ? type : { ...type, from: wire })
    return name
  }

  for (const wire of wires) {
    const [got, onCreate, onUpdate] = [read.get(wire), created.get(wire), updated.get(wire)]
    const sent = onCreate ?? onUpdate
    const createOnly = Boolean(onCreate && written.update && !onUpdate)
    const asSent = sent && {
      ...sent,
      optional: false,
      createOnly,
      ...(sent.kind === 'file' && { kind: 'binary' as const }),
    }
    // With no schema of a reply, what is written is taken to be read as well.
    if (!got) {
      add(
        wire,
        wire,
        read.size === 0 && !sent?.stated?.writeOnly
          ? { ...(asSent as Schema), optional: true }
          : { ...(asSent as Schema), writeonly: true },
      )
      continue
    }
    // A PUT must send back what it read, so there an object stays one attribute.
    const isSplit =
      sent && !isWritable(got, sent) && !(replaces && !isScalar(unnamed(sent).item ?? sent) && !isScalar(got))
    const readonly = writes.length > 0 && (isSplit || (!sent && (!isOpen || Boolean(got.stated?.readOnly))))
    const name = add(wire, wire, {
      ...(isSplit ? got : widened(widened(got, onCreate), onUpdate)),
      optional: wire !== keyWire && !got.stated?.isPresent,
      readonly,
      createOnly: createOnly && !readonly,
      alwaysSent: !isPartial && !replaces && !readonly && Boolean(onUpdate?.stated?.required),
      default: onCreate && !readonly && got.stated?.required ? defaultOf(got) : undefined,
    })
    if (wire === keyWire) primaryKey = [name, ...(key?.path.slice(1) ?? [])].join('.')
    if (!isSplit) continue
    const twin = add(wire, writtenName(wire, sent), { ...(asSent as Schema), writeonly: true })
    if (replaces && onUpdate) unsent.push(twin)
  }
  return { attributes: Object.fromEntries(attributes), primaryKey, unsent }
}
