import { FUNCTION, isFunction, isObject, type OptionRules, TEXT } from '../../definition/option-rules.js'
import { UsageError } from '../../errors/index.js'
import type { Layout, View } from './views.js'

/** A `Date` is a moment, and `'YYYY-MM-DD'` a whole day. */
type When = Date | string | null | undefined

interface CalendarText {
  /** Default: the record's label. */
  summary?: string | null | undefined
  description?: string | null | undefined
  location?: string | null | undefined
  categories?: readonly string[] | null | undefined
}

/** A record as a calendar shows it. */
export type CalendarEntry =
  | (CalendarText & {
      type: 'todo'
      due?: When
      /** Whether it is done, or when it was. */
      completed?: boolean | Date | null | undefined
      /** From 1, the highest, to 9. */
      priority?: number | null | undefined
    })
  | (CalendarText & {
      type: 'event'
      /** An event with none is left out. */
      start: When
      /** Of whole days, the last one. */
      end?: When
    })

/** What `app.resources` takes about the formats that it answers in. */
export interface FormatOptions<R, User> {
  /** What a record is called in pages and feeds. Default: its `title`, `name` or first string. */
  label?: (record: R) => string
  /** Views by action, in place of the standard pages; `false` for no HTML. */
  pages?: false | Readonly<Record<string, View<R, User>>>
  /**
   * Serves iCalendar. A record that maps to nothing is left out.
   * @example (task) => ({ type: 'todo', due: task.due_on, completed: task.done })
   */
  calendar?: (record: R) => CalendarEntry | null | undefined
}

/** What `service` takes about how it presents itself. */
export interface ServiceFormatOptions<User> {
  /** Its name in pages, feeds and `/openapi.json`. */
  title?: string
  /** Wraps every page. */
  layout?: Layout<User>
  /** `false` for no HTML, except on resources that have a `pages` option of their own. */
  pages?: false
  /** The root and `/openapi.json` ask `authenticate` first. `'public'` shows them to anyone, and `false` to nobody. */
  discovery?: 'public' | false
}

export const DEFAULT_TITLE = 'Resources'

export const FORMAT_RULES: OptionRules = {
  label: FUNCTION,
  pages: [
    (value: unknown) => value === false || (isObject(value) && Object.values(value).every(isFunction)),
    'false, or views by action, such as { show: view }',
  ],
  calendar: FUNCTION,
}

export const SERVICE_FORMAT_RULES: OptionRules = {
  title: TEXT,
  layout: FUNCTION,
  pages: [(value) => value === false, 'false'],
  discovery: [(value) => value === false || value === 'public', "'public' or false"],
}

/** Refuses a view that no page would ever use, as a misspelt one is. */
export function checkViews(options: {
  pages?: false | object
  collection?: object
  member?: object
  new?: object
}): void {
  const actions = [
    'index',
    'show',
    'new',
    'edit',
    ...Object.keys({ ...options.collection, ...options.member, ...options.new }),
  ]
  const unknown = Object.keys(options.pages || {}).find((name) => !actions.includes(name))
  if (unknown) throw new UsageError(`There is no page ${unknown} to give a view; there are ${actions.join(', ')}`)
}
