import { html } from 'hono/html'
import type { Field } from '../../definition/shape.js'
import { humanize } from '../../errors/index.js'
import { queryFields } from '../../formats/query-read.js'
import { percentEncode } from '../../formats/query-write.js'
import { isFilterable } from '../records/conditions.js'
import { queryOf } from '../representations/links.js'
import type { Exchange } from '../request/exchange.js'
import { LIST_PARAMS, takesSearch } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import { hrefOf } from './addresses.js'
import { hidden } from './parts.js'
import { choicesOf, fieldLabel } from './values.js'

/** Past this many filters, or choices in one, a list would start below the fold. */
const MAX_FILTERS = 4
const MAX_CHOICES = 12

function searchBox(exchange: Exchange, served: Served): Html {
  const { q } = exchange.query
  const kept = [...queryFields(exchange.search)].filter(([name]) => !['', 'q', 'cursor'].includes(name))
  return html`<form class="search" role="search" action="${hrefOf(exchange, exchange.path)}">${kept.map(([name, value]) => hidden(name, value))}
<input type="search" name="q" value="${typeof q === 'string' ? q : ''}" aria-label="Search ${humanize(served.plural).toLowerCase()}"><button>Search</button></form>`
}

/** Links, not a form: a form would send `status=` for "any", which asks for the records that have none. */
function choices(exchange: Exchange, field: Field): Html {
  const name = percentEncode(field.wire)
  const link = ([value, text]: readonly [string | undefined, string]): Html => {
    const more = value === undefined ? [] : [`${name}=${percentEncode(value)}`]
    const href = hrefOf(exchange, exchange.path + queryOf(exchange, [name, 'cursor'], ...more))
    return html`<a href="${href}"${exchange.query[field.wire] === value && html` aria-current="true"`}>${text}</a>`
  }
  const label = fieldLabel(field, field.wire)
  return html`<nav class="tabs" aria-label="Filter by ${label.toLowerCase()}"><span>${label}</span>${link([undefined, 'Any'])}${choicesOf(field.spec).map(link)}</nav>`
}

/** A list's search box, and a filter for each of its enums and booleans. */
export function listFilters(exchange: Exchange, served: Served): Html | undefined {
  const taken = [...LIST_PARAMS, ...(exchange.served?.options.params ?? [])]
  const fields = served.shape.fields
    .filter((field) => (field.spec.kind === 'enum' || field.spec.kind === 'boolean') && isFilterable(field))
    .filter(({ name, wire }) => !taken.includes(name) && !taken.includes(wire))
    .filter(({ spec }) => choicesOf(spec).length <= MAX_CHOICES)
    .slice(0, MAX_FILTERS)
  if (fields.length === 0 && !takesSearch(served)) return undefined
  return html`<div class="filters">${takesSearch(served) && searchBox(exchange, served)}${fields.map((field) => choices(exchange, field))}</div>`
}
