import { isPlain } from '../../formats/plain.js'
import { NOT_XML, writeXml } from '../../formats/xml-write.js'
import type { Row } from '../store/store.js'
import { NOTHING, type Outcome, type Rendered, type Representation } from './representation.js'
import { shownWithRelated } from './shown.js'
import { streamed, written } from './stream.js'

const TYPE = 'application/xml; charset=utf-8'

/** A message may quote what a client sent, and must still be written. */
export const xmlSafe = (text: string): string => text.replace(new RegExp(NOT_XML, 'gu'), '\ufffd')

function renderList({ served, rows, whole }: Outcome & { kind: 'list' }): Rendered {
  const root = /^[a-z_]/i.test(served.plural) ? served.plural : 'objects'
  const document = (batch: Row[]): string =>
    writeXml(
      root,
      batch.map((row) => shownWithRelated(served, row)),
    )
  const first = document(rows)
  if (!whole) return { type: TYPE, body: first }
  // Every batch's document has the same two lines before its records, and the same line after them.
  const head = first.slice(0, first.indexOf('\n', first.indexOf('\n') + 1) + 1)
  const tail = first.slice(first.lastIndexOf('</'))
  const records = written(whole(), (batch) => document(batch).slice(head.length, -tail.length))
  return { type: TYPE, body: null, stream: streamed(head, records, tail) }
}

export const xml: Representation = {
  name: 'xml',
  mediaTypes: ['application/xml', 'text/xml', 'application/problem+xml'],
  canStream: true,
  render(outcome) {
    if (outcome.kind === 'empty') return NOTHING
    if (outcome.kind === 'data') {
      const { data } = outcome
      return { type: TYPE, body: writeXml(Array.isArray(data) ? 'objects' : isPlain(data) ? 'hash' : 'value', data) }
    }
    const { served } = outcome
    if (outcome.kind === 'record')
      return { type: TYPE, body: writeXml(served.definition.name, shownWithRelated(served, outcome.row)) }
    return renderList(outcome)
  },
  fail({ status, title, detail, errors }) {
    // With no `type` on the root: ActiveResource loses the messages of a typed list.
    if (errors && status === 422)
      return { type: TYPE, body: writeXml('errors', errors.fullMessages.map(xmlSafe)).replace(' type="array"', '') }
    const body = writeXml('problem', {
      type: 'about:blank',
      title,
      status: String(status),
      detail: detail && xmlSafe(detail),
      errors: errors?.fullMessages.map(xmlSafe),
    })
    return { type: 'application/problem+xml', body: body.replace('<problem>', '<problem xmlns="urn:ietf:rfc:7807">') }
  },
}
