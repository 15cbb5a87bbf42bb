import { CastError } from '../../definition/cast.js'
import { copyValue } from '../../definition/copy.js'
import { placeOf } from '../../definition/key-path.js'
import { reviveMembers } from '../../definition/revive.js'
import { wireObject } from '../../definition/to-wire.js'
import { UsageError } from '../../errors/index.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { assignAttributes, attributesOf, isAttribute, snapshotOf, writeAttribute } from './attributes.js'
import { Filler } from './fill.js'
import { type RecordClass, SETUP, setupOf, writtenClass } from './setup.js'
import { type AnyRecord, isRecord, type Source, STATE, State, type Stored, StoredList, writableState } from './state.js'

/** The class whose next instance gets no defaults. A module flag, because a subclass's constructor may not pass arguments on. */
let blankClass: RecordClass | undefined
const checked = new WeakSet<RecordClass>()

export function checkDeclaredNames(model: RecordClass): void {
  const written = writtenClass(model)
  if (checked.has(written)) return
  const { definition, shape } = model[SETUP]
  const taken = shape.fields.find(({ name }) => name in model.prototype)?.name
  if (taken)
    throw new UsageError(
      `${definition.name} cannot declare ${taken}, which its records use: give it another name with .from('${taken}')`,
    )
  checked.add(written)
}

export function checkedAttributes(attributes: unknown): Plain {
  if (isRecord(attributes)) return attributesOf(attributes)
  if (typeof attributes !== 'object' || attributes === null || Symbol.iterator in attributes)
    throw new UsageError('Attributes must be an object of values by name')
  return isPlain(attributes) ? attributes : { ...attributes }
}

/** The work of a record's constructor. */
export function initialize(record: AnyRecord, model: RecordClass, attributes: unknown): void {
  // Writable, or a proxy could not hand out its own wrapper of it.
  Object.defineProperty(record, STATE, { value: new State(), writable: true })
  if (blankClass === model) blankClass = undefined
  else {
    checkDeclaredNames(model)
    assignAttributes(record, model[SETUP].shape.addDefaults(withoutFields(model, checkedAttributes(attributes ?? {}))))
    writableState(record).given = Object.keys(record)
  }
}

const classFields = new WeakMap<RecordClass, string[]>()

/**
 * The attributes less the fields of the user's class, which `new Row({ ...row })` brings along. The constructor runs
 * before those fields exist, so a blank record shows which they are.
 */
function withoutFields(model: RecordClass, attributes: Plain): Plain {
  const { definition, shape } = model[SETUP]
  if (!definition.attributes || Object.keys(attributes).every((name) => shape.byName.has(name)))
    return { ...attributes }
  const written = writtenClass(model)
  let fields = classFields.get(written)
  if (!fields) {
    const blank = blankRecord(model)
    fields = Object.keys(blank).filter((name) => !isAttribute(blank, name))
    classFields.set(written, fields)
  }
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => !fields.includes(name)))
}

export function blankRecord(model: RecordClass): AnyRecord {
  blankClass = model
  try {
    return new model() as AnyRecord
  } finally {
    blankClass = undefined
  }
}

/** Stored records from decoded data. */
export function recordsFrom(model: RecordClass, raws: readonly Plain[], source: Source): AnyRecord[] {
  checkDeclaredNames(model)
  const filler = new Filler(model[SETUP].shape)
  const list = new StoredList(raws, source)
  const records: AnyRecord[] = []
  try {
    for (const raw of raws) {
      const record = blankRecord(model)
      filler.fill(record, raw, raws.length - records.length)
      const state = writableState(record)
      state.storeAt(list, records.length)
      state.status = 'persisted'
      records.push(record)
    }
  } catch (error) {
    if (error instanceof CastError && raws.length > 1) error.message += `, in record ${records.length + 1}`
    throw error
  }
  return records
}

/** A record taken as stored with these attributes. */
export function existingRecord(model: RecordClass, attributes: unknown): AnyRecord {
  checkDeclaredNames(model)
  const record = blankRecord(model)
  const { shape } = setupOf(record)
  assignAttributes(record, reviveMembers(shape, checkedAttributes(attributes)))
  const state = writableState(record)
  const values = Object.entries(snapshotOf(record))
  const part = (isTwin: boolean): Plain =>
    Object.fromEntries(values.filter(([name]) => shape.isWrittenTwin(name) === isTwin))
  state.stored = {
    raw: wireObject(shape, part(false)),
    source: { ...state.stored.source, written: part(true), isStated: true },
  }
  state.status = 'persisted'
  return record
}

/** A new record with these attributes. `stored` is the data they came from, so that they go back as they came. */
export function unsavedCopy(model: RecordClass, attributes: Plain, { raw, source }: Stored): AnyRecord {
  const record = blankRecord(model)
  const { primaryKey } = model[SETUP].definition
  for (const [name, value] of Object.entries(attributes))
    if (name !== primaryKey && name !== 'id') writeAttribute(record, name, copyValue(value))
  if (primaryKey.includes('.')) {
    const [holder, key] = placeOf(attributesOf(record), primaryKey)
    delete holder[key]
  }
  const state = writableState(record)
  state.added = new Set(Object.keys(attributes))
  state.stored = { raw, source: { prefix: source.prefix } }
  return record
}
