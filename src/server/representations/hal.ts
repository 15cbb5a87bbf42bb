import { paramNames } from '../../definition/path.js'
import { writeJson } from '../../formats/json-write.js'
import { type Plain, put } from '../../formats/plain.js'
import { embeddedIn } from '../records/includes.js'
import type { Exchange } from '../request/exchange.js'
import type { Row } from '../store/store.js'
import { type Link, Links, requestedPath } from './links.js'
import { NOTHING, type Outcome, type Rendered } from './representation.js'
import { shownRelated, shownRow } from './shown.js'

const TYPE = 'application/hal+json; charset=utf-8'

/** Each custom action by its name, with the verbs that it takes. */
function actionLinks(base: string, actions: readonly Link[]): Plain {
  const links: Plain = {}
  for (const { path, endpoint } of actions) {
    const methods = actions.filter((other) => other.path === path).map((other) => other.endpoint.route.method)
    put(links, endpoint.route.action, { href: base + path, methods })
  }
  return links
}

const hrefs = (base: string, links: Record<string, Link | undefined>): Plain =>
  Object.fromEntries(Object.entries(links).flatMap(([rel, link]) => (link ? [[rel, { href: base + link.path }]] : [])))

function recordOf(exchange: Exchange, links: Links, row: Row, isStored: boolean): Plain {
  const { base } = exchange
  const children = isStored ? links.children(row).map((link) => [link.endpoint.served.plural, link]) : []
  const _links = {
    ...(isStored && actionLinks(base, links.actions(row))),
    ...hrefs(base, Object.fromEntries(children)),
    ...hrefs(base, { collection: links.to('index', row), parent: links.parent(row) }),
    self: { href: isStored ? exchange.urlOf(links.served, row) : base + requestedPath(exchange) },
  }
  return { ...shownRow(links.served, row), _links, ...embeddedOf(exchange, row) }
}

/** HAL has no null, so a relation that leads to no record is left out. */
function embeddedOf(exchange: Exchange, row: Row): Plain {
  if (!embeddedIn(row)) return {}
  const related = shownRelated(row, (served, one) => {
    // A record may hold only the last value of its prefix, and this request's path does not give the others.
    const hasUrl = served.layout.links.length === paramNames(served.definition.prefix).length
    const self = hasUrl && { _links: { self: { href: exchange.urlOf(served, one) } } }
    return { ...shownRow(served, one), ...self, ...embeddedOf(exchange, one) }
  })
  return { _embedded: Object.fromEntries(Object.entries(related).filter(([, value]) => value !== null)) }
}

export function render(outcome: Outcome, exchange: Exchange): Rendered {
  if (outcome.kind === 'empty') return NOTHING
  if (outcome.kind === 'data') return { type: TYPE, body: writeJson(outcome.data) }
  const { served } = outcome
  const links = new Links(exchange, served)
  if (outcome.kind === 'record')
    return { type: TYPE, body: writeJson(recordOf(exchange, links, outcome.row, outcome.state !== 'blank')) }
  const { base } = exchange
  const { rows, next, total } = outcome
  const list = {
    _links: {
      ...actionLinks(base, links.actions()),
      ...hrefs(base, { parent: links.parent() }),
      self: { href: base + requestedPath(exchange) },
      next: next ? { href: next } : undefined,
    },
    total_count: total,
    _embedded: { [served.plural]: rows.map((row) => recordOf(exchange, links, row, true)) },
  }
  return { type: TYPE, body: writeJson(list) }
}
