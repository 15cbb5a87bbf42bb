import Papa from 'papaparse'
import { DecodeError } from '../errors/index.js'
import { essenceOf, parameterOf } from './media-type.js'
import { type Plain, put } from './plain.js'
import { excerpt } from './scalar.js'

/** How many characters are looked at to find the separator. */
const SAMPLE = 65_536

const isBlank = (cell: string): boolean => cell.trim() === ''

/** The first lines that hold a value, with their quoted values blotted out. */
function firstLines(text: string): string[] {
  const start = text.slice(text.lastIndexOf('\n', text.search(/\S/)) + 1).slice(0, SAMPLE)
  const lines = start.replace(/"[^"]*"/g, 'x').split(/[\r\n]/)
  if (start.length === SAMPLE && lines.length > 1) lines.pop()
  return lines.filter((line) => /[^\s,;]/.test(line)).slice(0, 20)
}

/** Of the separators in the first line, one that splits the later lines alike: a tab if it does, else the most used. */
function separatorOf([first = '', ...later]: string[]): string {
  const uses = (separator: string, line = first): number => line.split(separator).length - 1
  const used = [',', ';', '\t'].filter((separator) => uses(separator) > 0)
  const even = used.filter((separator) => later.every((line) => uses(separator, line) === uses(separator)))
  const likely = even.length > 0 ? even : used
  // A tab that only stands beside another separator, or at a line's end, is padding.
  if (likely.includes('\t') && /[^,;\s] *\t+ *[^,;\s]/.test(first)) return '\t'
  return likely.reduce((best, separator) => (uses(separator) > uses(best) ? separator : best), likely[0] ?? ',')
}

/** Where a quoted value ends. A broken one is refused here, since Papa Parse reads on and collects an error a quote. */
function endOfQuoted(text: string, start: number, separator: string): number {
  let end = text.indexOf('"', start + 1) + 1
  while (end > 0 && text[end] === '"') end = text.indexOf('"', end + 1) + 1
  let next = end
  while (text[next] === ' ') next++
  if (end > 0 && (end === text.length || (next < text.length && `${separator}\r\n`.includes(text.charAt(next)))))
    return end
  let line = 1
  for (let at = 0; at < start; at++) if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++
  const fault = end > 0 ? 'has text after its closing quote; a quote inside it must be doubled' : 'is never closed'
  throw new DecodeError(`the quoted value on line ${line} of the CSV ${fault}`)
}

/**
 * One kind of line end, for files that mix them, and the separator without its `padding`. Quoted values stay as they are.
 */
function evenedOut(text: string, separator: string, padding: string): string {
  const padded = separator + padding
  const even = (part: string): string => {
    const lines = part.split('\r\n').join('\n').split('\r').join('\n')
    return padding ? lines.split(padded).join(separator) : lines
  }
  const parts: string[] = []
  let copied = 0
  for (let at = text.indexOf('"'); at >= 0; ) {
    const opens = at === 0 || `${separator}\r\n`.includes(text.charAt(at - 1)) || text.endsWith(padded, at)
    const end = opens ? endOfQuoted(text, at, separator) : at + 1
    const quoted = text.slice(at, end)
    if (quoted.includes('\r') || (padding && quoted.includes(padded))) {
      parts.push(even(text.slice(copied, at)), quoted)
      copied = end
    }
    at = text.indexOf('"', end)
  }
  return parts.join('') + even(text.slice(copied))
}

function headerOf(cells: string[]): string[] {
  const names = cells.map((cell) => cell.trim())
  while (names.at(-1) === '') names.pop()
  const seen = new Set<string>()
  for (const name of names) {
    if (seen.has(name)) throw new DecodeError(`the CSV header has the column ${excerpt(name)} twice`)
    seen.add(name)
  }
  return names
}

/**
 * Reads CSV to objects of text. The separator may be a comma, a semicolon or a tab. The first row names the columns,
 * unless the Content-Type says `header=absent`: then their names are their numbers, from 1.
 */
export function readCsv(whole: string, contentType = ''): Plain[] {
  if (/^\s*<(?:!doctype|html|\?xml)/i.test(whole)) throw new DecodeError('the body is markup, not CSV')
  // Excel's own way to name the separator.
  const [hint = '', named] = /^"?sep=([,;\t|])"?\r?\n/i.exec(whole) ?? []
  const text = whole.slice(hint.length)
  const lines = firstLines(text)
  const hasHeader = parameterOf(contentType, 'header') !== 'absent'
  const delimiter = named ?? (/tab-separated/.test(essenceOf(contentType)) ? '\t' : separatorOf(lines))
  // Where the header has a space after every separator, that space belongs to the separator.
  const laterNames = hasHeader ? (lines[0] ?? '').trimStart().split(delimiter).slice(1) : []
  const padding = laterNames.length > 0 && laterNames.every((name) => name.startsWith(' ')) ? ' ' : ''
  let header: string[] | undefined
  let count = 0
  const rows: Plain[] = []
  const step = ({ data: cells }: { data: string[] }): void => {
    count++
    if (cells.every(isBlank)) return
    if (!header) {
      header = hasHeader ? headerOf(cells) : cells.map((_, column) => String(column + 1))
      if (hasHeader) return
    }
    if (cells.length < header.length || !cells.slice(header.length).every(isBlank))
      throw new DecodeError(
        `row ${count} of the CSV has ${cells.length} values, but its ${hasHeader ? `header ${excerpt(header.join(delimiter))}` : 'first row'} has ${header.length}`,
      )
    const row: Plain = {}
    for (const [column, name] of header.entries()) put(row, name, cells[column])
    rows.push(row)
  }
  Papa.parse<string[]>(evenedOut(text, delimiter, padding), { delimiter, newline: '\n', step })
  return rows
}
