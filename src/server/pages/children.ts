import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { writeQuery } from '../../formats/query-write.js'
import { spellingsOf } from '../records/key-spellings.js'
import { Links } from '../representations/links.js'
import type { Exchange } from '../request/exchange.js'
import type { Relation } from '../resources/relations.js'
import type { Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { pageHref } from './addresses.js'
import { button, nounOf } from './parts.js'
import { table } from './table.js'
import { readAcross } from './targets.js'

/** The rest are behind a link to their own list. */
const SHOWN = 10

/** The addresses of the list of a record's children, and of the form for a new one. */
function addressesOf(
  exchange: Exchange,
  { source, target, targetName, sourceName }: Relation,
  row: Row,
): (string | undefined)[] {
  const links = new Links(exchange, target)
  const own = { [targetName]: row[sourceName] }
  if (target.layout.parent === source && target.layout.links.at(-1)?.name === targetName) {
    const list = pageHref(
      exchange,
      new Links(exchange, source).children(row).find(({ endpoint }) => endpoint.served === target),
    )
    return [list, pageHref(exchange, links.to('new', own))]
  }
  const query = writeQuery({ [target.shape.wireOf(targetName)]: row[sourceName] })
  return (['index', 'new'] as const).map((action) => pageHref(exchange, links.to(action))?.concat('?', query))
}

/** The first of a record's children; nothing where the user may not list them, or with `ifAny` sees none. */
export async function childrenHtml(
  exchange: Exchange,
  relation: Relation,
  row: Row,
  { ifAny = false } = {},
): Promise<Html | undefined> {
  const { source, target, sourceName, targetName, name } = relation
  const keys = await spellingsOf(source, source.store, row[sourceName])
  const page = await readAcross(exchange, relation, 'index', [{ name: targetName, op: 'in', value: keys }], SHOWN)
  if (!page || (ifAny && page.rows.length === 0)) return undefined
  const [list, form] = addressesOf(exchange, relation, row)
  const title = humanize(name)
  return html`<section><div class="heading"><h2>${title}</h2><div class="buttons">${page.more && button([`All ${title.toLowerCase()}`, list])}${button([`New ${nounOf(target)}`, form])}</div></div>
${page.rows.length > 0 ? await table(exchange, target, page.rows, targetName) : html`<p class="none">None.</p>`}</section>`
}
