// Records that an association made from data embedded in their parent. Their edits go out with the parent's next save.

import { unwrapped } from '../../conventions/recognise/record.js'
import { sameValue } from '../../definition/copy.js'
import { valueAt } from '../../definition/key-path.js'
import { wireObject } from '../../definition/to-wire.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { changesOf, readAttribute, snapshotOf } from './attributes.js'
import { setupOf } from './setup.js'
import { type AnyRecord, type EmbeddedChild, stateOf, writableState } from './state.js'

/** Notes the records that were made from the data under one of the parent's keys. */
export function noteEmbedded(parent: AnyRecord, key: string, records: readonly AnyRecord[]): void {
  const state = writableState(parent)
  const children = records.map((record, index) => ({ record, key, index, raw: stateOf(record).stored.raw }))
  state.embedded = [...(state.embedded ?? []), ...children]
}

/** The object in the parent's attribute that a child was made from: the one with its id, or else the one in its place. */
function itemOf(items: unknown[], { record, raw, index }: EmbeddedChild): unknown {
  const setup = setupOf(record)
  const { key } = setup.info
  const bare = items.map((item) => (isPlain(item) ? unwrapped(setup, item, false) : item))
  const id = valueAt(raw, key)
  if (id === undefined) return bare[index]
  return bare.find((item) => isPlain(item) && String(valueAt(item, key)) === String(id))
}

const isChanged = (record: AnyRecord): boolean => Object.keys(changesOf(record)).length > 0

/**
 * Copies into the parent's attributes each edit of an embedded child that has not been copied yet. `nested` names the
 * associations whose children the save sends by themselves.
 */
export function takeEmbeddedEdits(parent: AnyRecord, nested: readonly string[] = []): void {
  const { shape, convention } = setupOf(parent)
  const children = writableState(parent).embedded ?? []
  for (const { record } of children) takeEmbeddedEdits(record)
  // Children that have saved their own edits are no change of their parent. A whole parent must still not undo them.
  const due = new Set(
    children.filter(({ record }) => !convention.sendsChanges || isChanged(record)).map(({ key }) => key),
  )
  for (const name of nested) due.delete(shape.wireOf(name))
  for (const child of children) {
    if (!due.has(child.key) && !child.copied) continue
    const childShape = setupOf(child.record).shape
    const before = child.copied ?? childShape.read(child.raw)
    child.copied = snapshotOf(child.record)
    const edits = Object.entries(child.copied).filter(([name, value]) => !sameValue(value, own(before, name)))
    const name = shape.nameOf(child.key, stateOf(parent).stored.raw) ?? child.key
    const item = edits.length > 0 && itemOf([readAttribute(parent, name)].flat(), child)
    if (!isPlain(item)) continue
    // The parent may know the child's attributes by other names and types than the child's own model does.
    const mapping = shape.mappingOf(name)
    const data: Plain = wireObject(childShape, Object.fromEntries(edits))
    Object.assign(item, (mapping.item ?? mapping).shape?.read(data) ?? data)
  }
}
