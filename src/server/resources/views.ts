import type { HtmlEscapedString } from 'hono/utils/html'
import type { Params } from '../../definition/types.js'
import type { Errors } from '../../errors/index.js'
import type { Awaitable, Row } from '../store/store.js'

/** Markup, as the `html` tag makes it. A plain string in its place is text, and is escaped. */
export type Html = Awaitable<HtmlEscapedString>

/** What every page knows of its request. */
interface Visit<User> {
  readonly request: Request
  /** `undefined` for a visitor whom `authenticate` does not know. */
  readonly user: User | undefined
  /** A named route's path, for a link. */
  path(name: string, params?: Params): string
}

export interface FormOptions<R = Row> {
  /** The attributes to ask for, in this order. Default: all that a client may set. */
  only?: readonly (keyof R & string)[]
  /** The button's text. */
  submit?: string
}

/** What a view gets. */
export interface ViewContext<R = Row, User = unknown> extends Visit<User> {
  /** On a member; in `new`, the defaults. */
  readonly record: R
  /** This page of a list. */
  readonly records: readonly R[]
  /** The path of the list's next page. */
  readonly next: string | undefined
  /** What a custom action returned, if that was not records. */
  readonly data: unknown
  /** Why the form that was just sent was refused. */
  readonly errors: Errors
  /** What the page would hold with no view. */
  standard(): Html
  /** The standard form, with any errors and typed values. It goes to this action if that takes a write, else to create or update. */
  form(options?: FormOptions<R>): Html
}

/**
 * Makes a page's content, which the layout then wraps.
 * @example ({ record, standard }) => html`${standard()}<p>Written by ${record.author}</p>`
 */
export type View<R = Row, User = unknown> = (
  page: ViewContext<R, User>,
) => Html | Awaitable<{ title: string; content: Html }>

/** What a layout gets. */
export interface LayoutContext<User = unknown> extends Visit<User> {
  /** The page's own title. */
  readonly title: string
  /** What goes inside the layout. */
  readonly content: Html
  /** The standard document, with more in its `<head>`, at the end of its top bar, or in its footer. */
  standard(additions?: { head?: Html; nav?: Html; footer?: Html }): Html
}

/**
 * Makes the whole document around a page's content.
 * @example ({ standard }) => standard({ head: html`<link rel="stylesheet" href="/site.css">` })
 */
export type Layout<User = unknown> = (page: LayoutContext<User>) => Html
