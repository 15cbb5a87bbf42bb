import { html } from 'hono/html'
import type { Field } from '../../definition/shape.js'
import { readDatetime } from '../../formats/datetime.js'
import { excerpt, JSON_NUMBER } from '../../formats/scalar.js'
import { SEEK, SOUGHT } from '../request/seeking.js'
import type { Html } from '../resources/views.js'
import { mayBeEmpty, takesLines } from './field-text.js'
import type { Picker } from './pickers.js'
import { choicesOf, fieldLabel, sizeText } from './values.js'

/** One field of a form. */
export interface Control {
  readonly field: Field
  readonly id: string
  readonly name: string
  readonly text: string
  readonly isRequired: boolean
  readonly isSecret: boolean
  readonly errors: readonly string[]
  readonly hints: readonly string[]
  /** The file that is stored now. */
  readonly file?: Uint8Array | undefined
  readonly removesFile: boolean
  readonly autocomplete?: string | undefined
  readonly picker?: Picker | undefined
}

const isDay = (text: string): boolean => /^(?!0000)\d{4}-\d\d-\d\d/.test(text) && readDatetime(text) !== undefined

/** A browser empties a typed input whose value it cannot read, so such a value gets a plain one. */
function inputType({ field: { spec }, text, isSecret }: Control): Html {
  const fits = (test: boolean): boolean => text === '' || test
  switch (spec.kind) {
    case 'integer':
      if (fits(/^-?\d+$/.test(text))) return html`type="number" step="1"`
      break
    case 'float':
      if (fits(JSON_NUMBER.test(text) && Number.isFinite(Number(text)))) return html`type="number" step="any"`
      break
    // A number input works in doubles, which would round these, and a phone's number pad may have no minus.
    case 'bigint':
      return html`type="text" pattern="\\s*[+\\-]?\\d+\\s*" title="A whole number"`
    case 'decimal':
      return html`type="text" pattern="\\s*[+\\-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+\\-]?\\d+)?\\s*" title="A number, such as 19.90"`
    case 'date':
      if (fits(isDay(text) && text.length === 10)) return html`type="date"`
      break
    case 'datetime':
      if (fits(isDay(text) && /^.{10}T\d\d:\d\d(:[0-5]\d(\.\d{1,3})?)?$/.test(text)))
        return html`type="datetime-local" step="any"`
      break
    case 'string':
      if (isSecret) return html`type="password"`
  }
  return html`type="text"`
}

function select({ field: { spec }, text, picker }: Control, attributes: Html): Html {
  const known = [...(picker?.choices ?? choicesOf(spec))]
  if (text !== '' && !known.some(([value]) => value === text)) known.push([text, text])
  if (text === '' || mayBeEmpty(spec)) known.unshift(['', mayBeEmpty(spec) ? '—' : 'Choose…'])
  const options = known.map(
    ([value, shown]) => html`<option value="${value}"${value === text && ' selected'}>${shown}</option>`,
  )
  return html`<select ${attributes}>${options}</select>`
}

/** A reference's choices, and where there are many, a search that sends the form without saving it. */
function pickerHtml(control: Control, { isSearchable, search }: Picker, attributes: Html): Html {
  const { field } = control
  const list = select(control, html`${attributes}${search && ' autofocus'}`)
  if (!isSearchable) return list
  const noun = fieldLabel(field, field.wire).toLowerCase()
  return html`${list}<div class="search"><input type="search" name="${SOUGHT}[${field.wire}]" aria-label="Search for another ${noun}" placeholder="Search for another"><button name="${SEEK}" value="${field.wire}" formnovalidate>Find<span class="unseen"> ${noun}</span></button></div>`
}

function searchHint({ isSearchable, search }: Picker): string | undefined {
  if (!search) return isSearchable ? 'The list holds only the first ones. Search for any other.' : undefined
  const { text, count, more } = search
  if (more)
    return `The list holds ${count} matches for ${excerpt(text)}, and there may be more. Add a word, or give an ID.`
  return `${count === 0 ? 'Nothing matches' : `The list holds the ${count === 1 ? 'match' : `${count} matches`} for`} ${excerpt(text)}.`
}

function input(control: Control, attributes: Html): Html {
  const { field, text, name, file, autocomplete } = control
  const { kind } = field.spec
  if (control.picker) return pickerHtml(control, control.picker, attributes)
  if (kind === 'boolean' || kind === 'enum') return select(control, attributes)
  if (kind === 'binary') {
    // It stands first because, of two fields with one name, the later counts: a chosen file wins.
    const remove =
      file &&
      mayBeEmpty(field.spec) &&
      html`<label class="check minor"><input type="checkbox" name="${name}" value=""${control.removesFile && ' checked'}>Remove the file</label>`
    return html`${remove}<input type="file" ${attributes}>`
  }
  const isCode = kind === 'json' || kind === 'object' || (kind === 'array' && !takesLines(field))
  if (isCode || kind === 'text' || kind === 'array' || /[\r\n]/.test(text)) {
    const rows = Math.min(14, Math.max(4, text.split('\n').length + 1))
    // A parser drops one line break after the tag, so the text's own first one needs another before it.
    return html`<textarea ${attributes} rows="${rows}"${isCode && html` class="code" spellcheck="false" autocapitalize="off"`}>\n${text}</textarea>`
  }
  return html`<input ${inputType(control)} ${attributes} value="${text}"${autocomplete && html` autocomplete="${autocomplete}"`}>`
}

function typeHint({ field, file, text, picker }: Control): string | undefined {
  const { kind, fields, references } = field.spec
  if (references) return picker ? searchHint(picker) : 'Its ID.'
  if (kind === 'datetime') return 'In UTC.'
  if (kind === 'binary') return file && `A file of ${sizeText(file)} is stored. It stays unless you choose another.`
  if (kind === 'array') return takesLines(field) && !/^\s*\[/.test(text) ? 'One on each line.' : 'A JSON list.'
  if (fields) return `A JSON object with ${field.shape?.fields.map(({ wire }) => wire).join(', ')}.`
  return kind === 'json' ? 'JSON.' : undefined
}

/** A labelled input that fits its type, with its hints and errors. */
export function controlHtml(control: Control): Html {
  const { field, id, name, text, isRequired, errors } = control
  const { kind, writeonly } = field.spec
  const hint = [typeHint(control), ...control.hints].filter(Boolean).join(' ')
  const described = [errors.length > 0 && `${id}-error`, hint && `${id}-hint`].filter(Boolean).join(' ')
  const isCheckbox = kind === 'boolean' && !mayBeEmpty(field.spec) && !writeonly
  const attributes = html`id="${id}" name="${name}"${isRequired && !isCheckbox && !control.picker?.isSearchable && ' required'}${
    errors.length > 0 && html` aria-invalid="true"`
  }${described && html` aria-describedby="${described}"`}`
  const label = fieldLabel(field, field.wire)
  // A box that is not ticked sends nothing, so the hidden field before it says false.
  const body = isCheckbox
    ? html`<input type="hidden" name="${name}" value="false"><label class="check"><input type="checkbox" ${attributes} value="true"${text === 'true' && ' checked'}>${label}</label>`
    : html`<label for="${id}">${label}${mayBeEmpty(field.spec) && html` <small>optional</small>`}</label>${input(control, attributes)}`
  return html`<div>${body}${errors.length > 0 && html`<p class="error" id="${id}-error">${errors.join('. ')}</p>`}${
    hint && html`<p class="hint" id="${id}-hint">${hint}</p>`
  }</div>\n`
}
