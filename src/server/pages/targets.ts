// The records that references lead to, as far as the reader of a page may see them.
import { html } from 'hono/html'
import { paramNames } from '../../definition/path.js'
import type { Field } from '../../definition/shape.js'
import { scalarText } from '../../formats/scalar.js'
import { keyFor } from '../records/conditions.js'
import { prefixOf, readReachable, unlessRefused } from '../records/reach.js'
import { labelOf } from '../representations/label.js'
import { Links } from '../representations/links.js'
import { recordsFor } from '../request/caller.js'
import type { Exchange } from '../request/exchange.js'
import { obstacleTo, relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import type { Condition, Row, RowPage } from '../store/store.js'
import { pageHref } from './addresses.js'
import { clipped } from './values.js'

/** Another resource's records, as its own action would show them to this user; nothing where it would not. */
export async function readAcross(
  exchange: Exchange,
  ends: { source: Served; target: Served },
  action: 'index' | 'show',
  where: readonly Condition[],
  limit: number,
): Promise<RowPage | undefined> {
  if (obstacleTo(ends, action)) return undefined
  return unlessRefused(() =>
    readReachable(recordsFor(exchange, ends.target), { action, authorizes: true }, where, limit),
  )
}

/** The records with these keys that the user may be shown, by their keys as text. */
export async function readByKeys(
  exchange: Exchange,
  ends: { source: Served; target: Served },
  values: readonly unknown[],
): Promise<Map<string | undefined, Row>> {
  const { key } = ends.target
  const keys = [...new Set(values)].flatMap((value) => keyFor(ends.target, value ?? '') ?? [])
  const where = [{ name: key.name, op: 'in', value: keys } as const]
  const found = keys.length > 0 ? await readAcross(exchange, ends, 'show', where, keys.length) : undefined
  return new Map(found?.rows.map((row) => [scalarText(row[key.name]), row]))
}

/** A record's label, as a link where it has a page. */
export function recordLink(exchange: Exchange, links: Links, row: Row): Html {
  const label = clipped(labelOf(links.served, row))
  const href = pageHref(exchange, links.to('show', row) ?? links.to('edit', row))
  return href ? html`<a href="${href}">${label}</a>` : html`${label}`
}

/** Finds the upper values of these records' paths, where a row holds only its own parent's key. */
async function notePrefixes(exchange: Exchange, served: Served, rows: Iterable<Row>): Promise<void> {
  const params = paramNames(served.definition.prefix)
  const { links } = served.layout
  if (links.length === params.length || served.definition.shallow) return
  const all = recordsFor(exchange, served)
  const byParent = new Map(Array.from(rows, (row) => [row[links.at(-1)?.name as string], row]))
  for (const [parentKey, row] of byParent) {
    const values = await unlessRefused(() => prefixOf(all, row))
    if (values)
      all.view.caller.notePrefix(served, parentKey, Object.fromEntries(params.map((name, at) => [name, values[at]])))
  }
}

/** Gives the link for a reference's value. Where there is none, the value is shown as it is. */
export type TargetLinks = (field: Field | undefined, value: unknown) => Html | undefined

/** Reads the targets of these rows' references, with one query for each reference. */
export async function targetLinks(exchange: Exchange, served: Served, rows: readonly Row[]): Promise<TargetLinks> {
  const byField = new Map<Field | undefined, { links: Links; targets: Map<string | undefined, Row> }>()
  for (const { field, parent } of relationsOf(served).references) {
    if (field.spec.writeonly) continue
    const values = rows.map((row) => row[field.name])
    const targets = await readByKeys(exchange, { source: served, target: parent }, values)
    await notePrefixes(exchange, parent, targets.values())
    byField.set(field, { links: new Links(exchange, parent), targets })
  }
  return (field, value) => {
    const found = byField.get(field)
    const target = found?.targets.get(scalarText(value))
    return found && target && recordLink(exchange, found.links, target)
  }
}
