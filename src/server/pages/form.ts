import { html } from 'hono/html'
import { type Field, Shape } from '../../definition/shape.js'
import { UsageError } from '../../errors/index.js'
import { own } from '../../formats/plain.js'
import { isBytes } from '../../formats/realm.js'
import { excerpt } from '../../formats/scalar.js'
import { isRequired } from '../records/validate.js'
import { shownRow } from '../representations/shown.js'
import type { Received } from '../request/body.js'
import { ALL_ATTRIBUTES, markOf, sentMark, WAS } from '../request/submission.js'
import type { Served } from '../resources/served.js'
import type { Verb } from '../resources/types.js'
import type { FormOptions, Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { type Control, controlHtml } from './controls.js'
import { fieldText } from './field-text.js'
import { button, hidden, nounOf } from './parts.js'
import type { Picker } from './pickers.js'
import { type Refusal, sentenceOf } from './refusal.js'
import { indentedJson } from './values.js'

export interface Form {
  readonly served: Served
  /** The stored record, or the defaults. */
  readonly row: Row
  readonly isStored: boolean
  /** Whether it goes to create or update, and not to a custom action. */
  readonly isStandard: boolean
  readonly method: Verb
  readonly action: string
  readonly submit: string
  readonly cancel: string | undefined
  /** The values of the scope, which no form can change. */
  readonly forced: Row
  readonly body: Received
  readonly refusal: Refusal | undefined
  /** The choices for its references, by attribute. */
  readonly pickers: ReadonlyMap<string, Picker | undefined>
}

const ALL_FIELD = new Shape({ [ALL_ATTRIBUTES]: { kind: 'json' } }, false).fields[0] as Field

function fieldsOf({ served, isStored, forced }: Form, only: readonly string[] | undefined): Field[] {
  const { shape, key, definition } = served
  const isSettable = (field: Field): boolean =>
    served.isWritable(field) &&
    !Object.hasOwn(forced, field.name) &&
    !(isStored && (field.name === key.name || field.spec.createOnly))
  if (!only) return served.isOpen ? [ALL_FIELD] : shape.fields.filter(isSettable)
  return only.map((name) => {
    const field = served.isOpen
      ? new Shape({ [name]: { kind: 'string', nullable: true } }, shape.snake).fields[0]
      : shape.byName.get(name)
    if (!field || !served.isWritable(field))
      throw new UsageError(`${definition.name} has no attribute ${name} that a form can set`)
    return field
  })
}

function startingText({ served, row, isStored }: Form, field: Field): string {
  if (field !== ALL_FIELD) return fieldText(field, own(row, field.name))
  const settable = Object.entries(shownRow(served, row)).filter(([wire]) => {
    const declared = served.shape.byWire.get(wire)
    return !declared || (!isStored && served.isWritable(declared))
  })
  return indentedJson(Object.fromEntries(settable))
}

const belongsTo = (path: string, { wire }: Field): boolean => path === wire || path.startsWith(`${wire}.`)

function controlOf(form: Form, field: Field): Control & { readonly start: string } {
  const { served, row, isStored, refusal, body } = form
  const { wire, spec } = field
  const start = startingText(form, field)
  const typed = refusal && own(refusal.typed, wire)
  const mark = sentMark(body, wire)
  // A field that was left alone shows what is stored now, which may be somebody else's newer value.
  // The written half of a pair is write-only, but no secret.
  const isSecret = Boolean(spec.writeonly) && !served.shape.isWrittenTwin(field.name)
  const keepsTyped = typeof typed === 'string' && !isSecret && markOf(typed) !== mark
  const isHidden = isSecret || spec.kind === 'binary'
  const stored = own(row, field.name)
  const hints: string[] = []
  if (isHidden && typed) hints.push(spec.kind === 'binary' ? 'Choose the file again.' : 'Enter it again.')
  else if (isStored && spec.writeonly) hints.push('Leave it empty to keep the current one.')
  if (refusal?.isStale && keepsTyped && markOf(start) !== mark)
    hints.push(start === '' ? 'The other change emptied this.' : `The other change made this ${excerpt(start, 300)}.`)
  return {
    field,
    start,
    id: `field-${wire.replace(/[^\w]/gu, (sign) => `-${sign.codePointAt(0)}-`)}`,
    name: `${served.definition.name}[${wire}]`,
    text: keepsTyped ? typed : start,
    // What is stored blank may stay so, and an empty list is a value.
    isRequired: isRequired(spec) && spec.kind !== 'array' && !(isStored && start === ''),
    errors: [...(refusal?.errors ?? [])]
      .filter(([path]) => belongsTo(path, field))
      .map(([path, message]) => sentenceOf(path, message)),
    hints,
    file: isStored && !spec.writeonly && isBytes(stored) ? stored : undefined,
    removesFile: typed === '',
    isSecret,
    picker: form.pickers.get(field.name),
    autocomplete: isSecret && form.isStandard ? 'new-password' : undefined,
  }
}

function summary({ served, refusal }: Form, controls: readonly Control[]): Html | undefined {
  if (!refusal) return undefined
  if (refusal.isStale)
    return html`<div class="alert" role="alert"><p><strong>Somebody else changed this ${nounOf(served)} while you were editing.</strong>
Nothing of yours is saved yet. The form now holds their changes with yours on top: check it, and save again.</p></div>`
  if (refusal.errors.size === 0)
    return html`<p class="notice" role="status">Nothing is saved yet. Choose from the matches, then save.</p>`
  const items = Array.from(refusal.errors, ([path, message]) => {
    const id = controls.find(({ field }) => belongsTo(path, field))?.id
    const sentence = sentenceOf(path, message)
    return html`<li>${id ? html`<a href="#${id}">${sentence}</a>` : sentence}</li>`
  })
  const count = items.length === 1 ? 'is a problem' : `are ${items.length} problems`
  return html`<div class="alert" role="alert"><p><strong>There ${count}</strong></p><ul>${items}</ul></div>`
}

export function formHtml(form: Form, { only, submit = form.submit }: FormOptions = {}): Html {
  const { served, row, isStored, isStandard, refusal } = form
  const controls = fieldsOf(form, only).map((field) => controlOf(form, field))
  // An edit merges, so that it leaves alone what it does not show. The JSON of all attributes must also remove some.
  const isWhole = controls[0]?.field === ALL_FIELD
  const method = isStandard && isStored ? (isWhole ? 'PUT' : 'PATCH') : form.method
  const marked = controls.filter(
    ({ field: { spec } }) => spec.kind !== 'binary' && (spec.writeonly || (isStandard && isStored && !isWhole)),
  )
  const lock = isStored && served.lockVersion
  const lockWire = lock && served.shape.wireOf(lock)
  const typedVersion = lockWire && refusal && !refusal.isStale ? own(refusal.typed, lockWire) : undefined
  // Enter presses a form's first button, which must be one that saves and not a picker's.
  const hasSearch = controls.some(({ picker }) => picker?.isSearchable)
  const hasFile = controls.some(({ field }) => field.spec.kind === 'binary')
  return html`<form class="card fields" method="post" action="${form.action}"${hasFile && html` enctype="multipart/form-data"`}>
${hasSearch && html`<button hidden>${submit}</button>`}${summary(form, controls)}
${controls.map(controlHtml)}
<div class="buttons">
${hidden('_method', method.toLowerCase())}
${lock && hidden(`${served.definition.name}[${lockWire}]`, typedVersion ?? row[lock] ?? 0)}
${marked.map(({ field, start }) => hidden(`${WAS}[${field.wire}]`, markOf(start)))}
<button class="primary">${submit}</button>${button(['Cancel', form.cancel])}
</div>
</form>`
}
