import { html } from 'hono/html'
import { Errors, UsageError } from '../../errors/index.js'
import { isPlain, own } from '../../formats/plain.js'
import type { Exchange } from '../request/exchange.js'
import type { Served } from '../resources/served.js'
import type { View, ViewContext } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { type Form, formHtml } from './form.js'
import { type Draft, visitOf } from './layout.js'

/** The user's own view for one of a resource's pages. */
export const viewOf = (served: Served | undefined, name: string | undefined): View | undefined =>
  served?.options.pages && name ? (own(served.options.pages, name) as View | undefined) : undefined

/** A standard page as the user's view would have it. */
export async function viewed(
  exchange: Exchange,
  view: View,
  draft: Draft,
  form: Form | undefined,
  facts: Partial<Pick<ViewContext, 'record' | 'records' | 'next' | 'data'>> = {},
): Promise<Draft> {
  const errors = new Errors()
  for (const [path, message] of form?.refusal?.errors ?? [])
    errors.add(form?.served.shape.renamePath(path, 'name') ?? path, message)
  const made = await view({
    ...visitOf(exchange),
    record: (exchange.record ?? form?.row) as Row,
    records: [],
    next: undefined,
    data: undefined,
    ...facts,
    errors,
    standard: () => draft.content,
    form(options) {
      if (!form) throw new UsageError('This page has no form, since no action is served that would take it')
      return formHtml(form, options)
    },
  })
  if (made === undefined) throw new UsageError('A view must return html`…`, or { title, content }')
  const { title = draft.title, content } = (isPlain(made) ? made : { content: made }) as Partial<Draft>
  return { ...draft, title, content: html`${content}` }
}
