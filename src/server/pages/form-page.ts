import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { recordsInScope } from '../records/locate.js'
import { labelOf } from '../representations/label.js'
import { barePath, Links } from '../representations/links.js'
import { recordsFor } from '../request/caller.js'
import type { Exchange } from '../request/exchange.js'
import type { Endpoint } from '../resources/endpoints.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { hrefOf, pageHref } from './addresses.js'
import { type Form, formHtml } from './form.js'
import type { Draft } from './layout.js'
import { type Anchor, indexAnchor, nounOf, trail } from './parts.js'
import { type Picker, pickerFor } from './pickers.js'
import { type Reason, type Refusal, refusalOf } from './refusal.js'
import { viewed, viewOf } from './view.js'

/** The form for a stored record, or with none for a new one that starts as `blank`; nothing if no action would take it. */
export async function formFor(
  exchange: Exchange,
  served: Served,
  { stored, blank, refusal }: { stored?: Row | undefined; blank?: Row | undefined; refusal?: Refusal | undefined },
): Promise<Form | undefined> {
  const endpoint = exchange.endpoint as Endpoint
  const links = new Links(exchange, served)
  const custom = exchange.host.router.endpoints.find(
    ({ isStandard, served: owner, route }) =>
      !isStandard && owner === served && route.path === endpoint.route.path && route.method !== 'GET',
  )
  const path = custom ? barePath(exchange) : links.to(stored ? 'update' : 'create', stored)?.path
  if (path === undefined) return undefined
  const { view } = await recordsInScope(recordsFor(exchange, served))
  const row = stored ?? { ...(blank ?? served.shape.addDefaults({})) }
  const pickers = new Map<string, Picker | undefined>()
  for (const reference of relationsOf(served).references) {
    const { name, wire, spec } = reference.field
    if (!served.isWritable(reference.field) || Object.hasOwn(view.forced, name)) continue
    // A parent's page links to `new?order_id=1`.
    if (!stored && typeof exchange.query[wire] === 'string') row[name] = exchange.query[wire]
    const chosen = refusal?.typed[wire] ?? (spec.writeonly ? undefined : row[name])
    pickers.set(name, await pickerFor(exchange, reference, chosen))
  }
  return {
    served,
    row,
    pickers,
    isStored: stored !== undefined,
    isStandard: !custom,
    method: custom?.route.method ?? 'POST',
    action: hrefOf(exchange, path),
    submit: custom ? humanize(custom.route.action) : `${stored ? 'Save' : 'Create'} ${nounOf(served)}`,
    cancel: pageHref(exchange, (stored && links.to('show', stored)) ?? links.to('index', stored)),
    forced: view.forced,
    body: exchange.body,
    refusal,
  }
}

export function formPage(exchange: Exchange, form: Form): Draft {
  const { served, isStored, isStandard, submit } = form
  const links = new Links(exchange, served)
  const row = isStored ? form.row : undefined
  const title = isStandard ? `${isStored ? 'Edit' : 'New'} ${nounOf(served)}` : submit
  const own: Anchor[] = row ? [[labelOf(served, row), pageHref(exchange, links.to('show', row))]] : []
  const content = html`${trail(exchange, links, row, indexAnchor(exchange, links, row), ...own)}
<h1>${title}</h1>
${formHtml(form)}`
  return { title, content }
}

/** The form that was sent, again, with what was typed in it. */
export async function returnedForm(exchange: Exchange, reason: Reason): Promise<Draft | undefined> {
  const { endpoint, record, body } = exchange
  if (!endpoint || body.format !== 'form') return undefined
  const { served, route, isStandard } = endpoint
  const view = viewOf(served, isStandard ? { create: 'new', update: 'edit' }[route.action] : route.action)
  if (isStandard ? route.action === 'destroy' : !view) return undefined
  if (endpoint.onMember && !record) return undefined
  const form = await formFor(exchange, served, { stored: record, refusal: refusalOf(exchange, served, reason) })
  if (!form) return undefined
  const standard = formPage(exchange, form)
  return view ? viewed(exchange, view, standard, form) : standard
}
