import { html } from 'hono/html'
import type { Spec } from '../../definition/attribute-type.js'
import { chosen, type Field, type Mapping, type Shape } from '../../definition/shape.js'
import { humanize } from '../../errors/index.js'
import { writeJson } from '../../formats/json-write.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { isBytes, isDate } from '../../formats/realm.js'
import { scalarText } from '../../formats/scalar.js'
import type { Html } from '../resources/views.js'

const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' })

/** JSON on several lines. It is laid out from its text, so that no number loses a digit. */
export function indentedJson(value: unknown): string {
  let depth = 0
  const newline = (): string => `\n${'  '.repeat(depth)}`
  return writeJson(value).replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\[\]|\{\}|[[\]{},:]/g, (token) => {
    if (token.length > 1) return token
    if (token === ':') return ': '
    if (token !== ',') depth += '[{'.includes(token) ? 1 : -1
    return ']}'.includes(token) ? newline() + token : token + newline()
  })
}

export const sizeText = ({ length }: Uint8Array): string =>
  length < 1000 ? `${length} ${length === 1 ? 'byte' : 'bytes'}` : `${Math.round(length / 1000)} kB`

/** `in_progress` is "In progress". A value with capitals or signs of its own is left as it is. */
const choiceText = (value: unknown): string =>
  /^[a-z][a-z\d_]*$/.test(String(value)) ? humanize(String(value)) : String(value)

/** An attribute's name for a person. `author_id` keeps its ID, since that is what its value is. */
export const attributeLabel = (name: string): string =>
  /^id$/i.test(name) ? 'ID' : `${humanize(name) || name}${/.(_id|Id)$/.test(name) ? ' ID' : ''}`

/** A field's name for a person. A reference is called by its relation, since a page shows the target and not its key. */
export const fieldLabel = (field: Field | undefined, wire: string): string =>
  field?.spec.references ? humanize(field.spec.references.as ?? field.name) : attributeLabel(field?.name ?? wire)

/** A value that a person can choose, and its text. */
export type Choice = readonly [value: string, text: string]

/** The values of an enum, or else of a boolean. */
export const choicesOf = ({ values }: Spec): Choice[] =>
  values?.map((value) => [String(value), choiceText(value)]) ?? [
    ['true', 'Yes'],
    ['false', 'No'],
  ]

const MAX_CELL = 80

/** Long text, cut to fit in a cell. */
export const clipped = (value: unknown): unknown =>
  typeof value === 'string' && value.length > MAX_CELL
    ? `${value.slice(0, MAX_CELL).replace(/\p{Surrogate}$/u, '')}…`
    : value

/** Attributes by the API's names, as terms and their values. `linkTo` gives a link in place of a value. */
export const terms = (
  shape: Shape | undefined,
  data: Plain,
  linkTo?: (field: Field | undefined, value: unknown) => Html | undefined,
): Html[] =>
  Object.entries(data).map(([wire, value]) => {
    const field = shape?.byWire.get(wire)
    return html`<div><dt>${fieldLabel(field, wire)}</dt><dd>${linkTo?.(field, value) ?? valueHtml(field, value)}</dd></div>`
  })

/** A value that `shownRow` gave, for a reader. */
export function valueHtml(declared: Mapping | undefined, shown: unknown): Html {
  const mapping = declared && chosen(declared, shown, 'wire')
  const value = mapping?.spec?.unix && typeof shown === 'number' ? mapping.cast(shown, [shown], 0) : shown
  const kind = mapping?.spec?.kind
  const text = scalarText(value)
  if (text === '' || (Array.isArray(value) && value.length === 0)) return html`<span class="none">—</span>`
  if (typeof value === 'boolean') return html`<span class="badge${value && ' yes'}">${value ? 'Yes' : 'No'}</span>`
  if (isDate(value))
    return html`<time datetime="${text}">${DAY.format(value)}, ${/T(\d\d:\d\d)/.exec(text as string)?.[1]} UTC</time>`
  if (isBytes(value))
    return html`<a download href="data:application/octet-stream;base64,${text}">Download (${sizeText(value)})</a>`
  if (kind === 'date' && text && Date.parse(text))
    return html`<time datetime="${text}">${DAY.format(new Date(text))}</time>`
  if (kind === 'enum') return html`<span class="badge choice">${choiceText(text)}</span>`
  if (text !== undefined) return html`<span class="text">${text}</span>`
  if (kind === 'object' && isPlain(value)) return html`<dl>${terms(mapping?.shape, value)}</dl>`
  if (mapping?.spec?.entry && isPlain(value)) {
    const entries = Object.entries(value).map(
      ([key, inner]) => html`<div><dt>${key}</dt><dd>${valueHtml(mapping.shape?.rest, inner)}</dd></div>`,
    )
    return html`<dl>${entries}</dl>`
  }
  if (kind === 'array' && Array.isArray(value)) {
    const isWords = value.every((item) => typeof item === 'string' && item.trim() !== '' && item.length <= 40)
    return isWords
      ? html`${value.map((item) => html`<span class="badge">${item}</span> `)}`
      : html`<ol>${value.map((item) => html`<li>${valueHtml(mapping?.item, item)}</li>`)}</ol>`
  }
  return html`<pre>${indentedJson(value)}</pre>`
}
