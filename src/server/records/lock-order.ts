import type { Plain } from '../../formats/plain.js'
import { own } from '../../formats/plain.js'
import { relationsOf } from '../resources/relations.js'
import type { Collection } from './collection.js'
import { keyFor, totalOrder } from './conditions.js'

/**
 * Locks the records that these children refer to, in the order of their keys. A child's callback often updates such a
 * record, as a line does its product's stock. Left to take their locks child by child, two orders that name the same
 * products the other way round would deadlock.
 * @param parentName the reference to the parent whose write this is, and which is locked already.
 */
export async function lockReferred(children: Collection, rows: readonly Plain[], parentName: string): Promise<void> {
  for (const { field, parent } of relationsOf(children.view.served).references) {
    if (field.name === parentName) continue
    const keys = new Set(rows.map((row) => keyFor(parent, own(row, field.name))).filter((key) => key !== undefined))
    if (keys.size < 2) continue
    const where = [{ name: parent.key.name, op: 'in', value: [...keys] } as const]
    await children.across(parent).select({ where, sort: totalOrder(parent, []), limit: keys.size, lock: true })
  }
}
