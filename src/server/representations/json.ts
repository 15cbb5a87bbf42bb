import type { Field } from '../../definition/shape.js'
import { writeJson } from '../../formats/json-write.js'
import { isDate } from '../../formats/realm.js'
import { embeddedIn } from '../records/includes.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { type Failure, NOTHING, type Rendered, type Representation } from './representation.js'
import { isAbsent, shownRow, shownValue } from './shown.js'
import { streamed } from './stream.js'
import { isoTime } from './time-text.js'

const TYPE = 'application/json; charset=utf-8'

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON escapes
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/

const writers = new WeakMap<Served, (row: Row) => string>()

/** Nearly every answer is records in JSON, so each resource's keys are quoted once and its plain values written directly. */
function writerFor(served: Served): (row: Row) => string {
  const { shape, layout } = served
  if (served.isOpen || layout.links.some(({ name }) => !shape.byName.has(name)))
    return (row) => writeJson(shownRow(served, row))
  const fields = shape.fields.filter(({ spec }) => !spec.writeonly)
  // The first label opens the object, so it cannot be left out.
  if (fields[0]?.spec.optional) return (row) => writeJson(shownRow(served, row))
  // Joining strings is most of the work, so a label comes with the quotes around it: [none, after, before, both].
  const labels = fields.flatMap(({ wire }, at) => {
    const label = `${at === 0 ? '{' : ','}${JSON.stringify(wire)}:`
    return [label, `${label}"`, `"${label}`, `"${label}"`]
  })
  const names = fields.map(({ name }) => name)
  const isSpelt = fields.map(({ spec }) => spec.kind === 'datetime' && !spec.unix)
  return (row) => {
    let text = ''
    let open = 0
    for (let at = 0; at < names.length; at++) {
      const value = row[names[at] as string]
      let written: string
      let quoted = 0
      if (typeof value === 'string' && !NEEDS_ESCAPE.test(value)) {
        written = value
        quoted = 1
      } else if (value === null || typeof value === 'boolean' || Number.isFinite(value)) written = `${value}`
      else if (value === undefined && isAbsent(fields[at] as Field, value)) continue
      else if (isSpelt[at] && isDate(value)) {
        written = isoTime(value)
        quoted = 1
      } else written = writeJson(shownValue(fields[at] as Field, value))
      text = text + labels[at * 4 + open * 2 + quoted] + written
      open = quoted
    }
    return open ? `${text}"}` : `${text || '{'}}`
  }
}

function writerOf(served: Served): (row: Row) => string {
  let write = writers.get(served)
  if (!write) {
    write = writerFor(served)
    writers.set(served, write)
  }
  return write
}

export const rowJson = (served: Served, row: Row): string => writerOf(served)(row)

function withRelatedJson(served: Served, row: Row): string {
  let text = rowJson(served, row)
  for (const [{ wire, target }, related] of embeddedIn(row) ?? []) {
    const json = Array.isArray(related) ? `[${rowsJson(target, related)}]` : related && withRelatedJson(target, related)
    text = `${text.slice(0, -1)}${text === '{}' ? '' : ','}${JSON.stringify(wire)}:${json}}`
  }
  return text
}

/** Records with commas between them. Either all have related records embedded, or none. */
function rowsJson(served: Served, rows: readonly Row[]): string {
  const write = rows[0] && embeddedIn(rows[0]) ? (row: Row) => withRelatedJson(served, row) : writerOf(served)
  let text = ''
  for (const row of rows) text += (text ? ',' : '') + write(row)
  return text
}

async function* wholeList(served: Served, batches: AsyncIterable<Row[]>): AsyncGenerator<string> {
  let comma = ''
  for await (const rows of batches) {
    yield comma + rowsJson(served, rows)
    comma = ','
  }
}

/** RFC 9457, and for a 422 the shape that Rails' clients read. */
export function jsonFailure({ status, title, detail, errors }: Failure): Rendered {
  if (errors && status === 422) return { type: TYPE, body: JSON.stringify({ errors }) }
  return {
    type: 'application/problem+json',
    body: JSON.stringify({ type: 'about:blank', title, status, detail, errors }),
  }
}

export const json: Representation = {
  name: 'json',
  mediaTypes: ['application/json', 'application/problem+json'],
  canStream: true,
  render(outcome) {
    if (outcome.kind === 'empty') return NOTHING
    if (outcome.kind === 'record') return { type: TYPE, body: withRelatedJson(outcome.served, outcome.row) }
    if (outcome.kind === 'data') return { type: TYPE, body: writeJson(outcome.data) }
    const { served, rows, whole } = outcome
    if (whole) return { type: TYPE, body: null, stream: streamed('[', wholeList(served, whole()), ']') }
    return { type: TYPE, body: `[${rowsJson(served, rows)}]` }
  },
}
