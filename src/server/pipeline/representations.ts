import { lazy } from '../../formats/lazy.js'
import { form } from '../representations/form.js'
import { json } from '../representations/json.js'
import type { Representation } from '../representations/representation.js'
import { xml } from '../representations/xml.js'
import type { Exchange } from '../request/exchange.js'
import { hasPages } from '../request/has-pages.js'

/** A service that is only ever asked for JSON loads none of these. */
function onFirstUse(load: () => Promise<Pick<Representation, 'render'>>): Representation['render'] {
  const loaded = lazy(load)
  return async (outcome, exchange) => (await loaded()).render(outcome, exchange)
}

const readsRecords = ({ isRead, endpoint }: Exchange): boolean =>
  isRead && endpoint !== undefined && endpoint.route.action !== 'new'

const failurePage = lazy(() => import('../pages/failure.js'))

const html: Representation = {
  name: 'html',
  mediaTypes: ['text/html'],
  pageSize: 25,
  offers: ({ host, served }) => hasPages(host, served),
  render: onFirstUse(() => import('../pages/render.js')),
  fail: async (failure, exchange) => (await failurePage()).fail(failure, exchange),
}

const hal: Representation = {
  name: 'hal',
  mediaTypes: ['application/hal+json'],
  render: onFirstUse(() => import('../representations/hal.js')),
}

const atom: Representation = {
  name: 'atom',
  mediaTypes: ['application/atom+xml'],
  newestFirst: true,
  offers: readsRecords,
  render: onFirstUse(() => import('../representations/atom.js')),
}

const csv: Representation = {
  name: 'csv',
  mediaTypes: ['text/csv'],
  pageSize: 'all',
  offers: ({ isRead, served }) => isRead && served !== undefined,
  render: onFirstUse(() => import('../representations/csv.js')),
}

const ics: Representation = {
  name: 'ics',
  mediaTypes: ['text/calendar'],
  pageSize: 'all',
  offers: (exchange) => exchange.served?.options.calendar !== undefined && readsRecords(exchange),
  render: onFirstUse(() => import('../representations/calendar.js')),
}

/** In the order that a client which takes anything gets them. */
export const REPRESENTATIONS: readonly Representation[] = [json, xml, form, html, hal, atom, csv, ics]

const BY_NAME = new Map(REPRESENTATIONS.map((representation) => [representation.name, representation]))

/** The representation that a request is answered in. */
export const representationOf = ({ format }: Exchange): Representation => BY_NAME.get(format) ?? json
