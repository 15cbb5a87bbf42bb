import { UsageError } from '../../errors/index.js'
import { cellText, csvLine } from '../../formats/csv-write.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { DECIMAL } from '../../formats/scalar.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { NOTHING, type Outcome, type Rendered } from './representation.js'
import { shownWithRelated } from './shown.js'
import { streamed } from './stream.js'

const TYPE = 'text/csv; charset=utf-8'
/** Without it, Excel reads the file in the machine's own code page. */
const BYTE_ORDER_MARK = '\ufeff'
/** What starts a formula, also in the full-width forms that some spreadsheets take for the same. */
const FORMULA = /^[\s\0]*[=+\-@＝＋－＠]|^[\t\r]/

/** A leading apostrophe makes a spreadsheet take a cell as text. A signed number is no formula, and stays a number. */
const inert = (text: string): string => (FORMULA.test(text) && !DECIMAL.test(text) ? `'${text}` : text)

const headLine = (columns: readonly string[]): string => BYTE_ORDER_MARK + csvLine(columns.map(inert))
const line = (columns: readonly string[], data: Plain): string =>
  csvLine(columns.map((name) => inert(cellText(own(data, name)))))

function dataTable(data: unknown): string {
  const rows = [data].flat()
  if (!rows.every(isPlain)) throw new UsageError('CSV can carry only an object or a list of objects; use JSON')
  const columns = [...new Set(rows.flatMap(Object.keys))]
  return headLine(columns) + rows.map((row) => line(columns, row)).join('')
}

/** The lines of a table, a batch at a time. */
async function* table(
  served: Served,
  first: Row[],
  read: () => Iterable<Row[]> | AsyncIterable<Row[]>,
): AsyncGenerator<string> {
  const names = new Set(served.shape.fields.filter(({ spec }) => !spec.writeonly).map(({ wire }) => wire))
  // Where no attributes are declared, any record may bring a column of its own, so all are read for the header.
  for await (const rows of served.isOpen ? read() : [first]) {
    for (const row of rows) for (const name of Object.keys(shownWithRelated(served, row))) names.add(name)
    yield ''
  }
  const columns = [...names]
  yield headLine(columns)
  for await (const rows of read()) yield rows.map((row) => line(columns, shownWithRelated(served, row))).join('')
}

export async function render(outcome: Outcome): Promise<Rendered> {
  if (outcome.kind === 'empty') return NOTHING
  if (outcome.kind === 'data') return { type: TYPE, body: dataTable(outcome.data) }
  const [rows, whole] = outcome.kind === 'list' ? [outcome.rows, outcome.whole] : [[outcome.row]]
  if (whole) return { type: TYPE, body: null, stream: streamed(table(outcome.served, rows, whole)) }
  let body = ''
  for await (const piece of table(outcome.served, rows, () => [rows])) body += piece
  return { type: TYPE, body }
}
