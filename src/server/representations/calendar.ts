import { UsageError } from '../../errors/index.js'
import { readDate, readDatetime } from '../../formats/datetime.js'
import { isDate } from '../../formats/realm.js'
import type { Exchange } from '../request/exchange.js'
import type { CalendarEntry } from '../resources/format-options.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { contentLine, textValue } from './content-line.js'
import { changedAt, labelOf, listLabel } from './label.js'
import { NOTHING, type Outcome, type Rendered } from './representation.js'
import { streamed, written } from './stream.js'

const TYPE = 'text/calendar; charset=utf-8'
const DAY_MS = 86_400_000
const TAIL = 'END:VCALENDAR\r\n'
/** A calendar must hold at least one component, so one with no entries holds the zone that its times would be in. */
const UTC =
  'BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\nTZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n'

/** A moment, or a whole day as its first moment in UTC. */
interface Time {
  readonly at: Date
  readonly isDay: boolean
}

function timeOf(name: string, given: unknown): Time | undefined {
  if (given === null || given === undefined) return undefined
  const isDay = typeof given === 'string' && readDate(given) === given
  const at = typeof given === 'string' ? readDatetime(given) : given
  if (!isDate(at) || Number.isNaN(at.getTime()))
    throw new UsageError(`A calendar entry's ${name} must be a Date or a day such as '2026-01-31'`)
  return { at, isDay }
}

function timeLine(name: string, time: Time | undefined): string {
  const text = time?.at.toISOString().replace(/[-:]|\.\d+/g, '')
  // The format has four digits for the year.
  if (!time || !text || !/^\d{8}T/.test(text)) return ''
  return time.isDay ? contentLine(`${name};VALUE=DATE`, text.slice(0, 8)) : contentLine(name, text)
}

const textLine = (name: string, text: string | null | undefined): string =>
  text ? contentLine(name, textValue(String(text))) : ''

function todoLines({ due, completed, priority }: CalendarEntry & { type: 'todo' }): string {
  const rank = priority ?? 0
  if (!Number.isInteger(rank) || rank < 0 || rank > 9)
    throw new UsageError("A calendar entry's priority must be a whole number from 1 to 9")
  return [
    timeLine('DUE', timeOf('due', due)),
    contentLine('STATUS', completed ? 'COMPLETED' : 'NEEDS-ACTION'),
    isDate(completed) ? timeLine('COMPLETED', timeOf('completed', completed)) : '',
    rank ? contentLine('PRIORITY', String(rank)) : '',
  ].join('')
}

/** Nothing for an event that has no start. */
function eventLines(entry: CalendarEntry & { type: 'event' }): string {
  const start = timeOf('start', entry.start)
  const end = timeOf('end', entry.end)
  const first = timeLine('DTSTART', start)
  if (!start || !end || !first) return first
  // DTEND is the first moment after the event, is of the same kind as DTSTART, and must come later.
  const after = end.at.getTime() + (end.isDay ? DAY_MS : 0)
  const unit = start.isDay ? DAY_MS : 1000
  const at = new Date(Math.ceil(after / unit) * unit)
  return first + (after > start.at.getTime() ? timeLine('DTEND', { at, isDay: start.isDay }) : '')
}

function componentOf(exchange: Exchange, served: Served, row: Row): string {
  const entry = served.options.calendar?.(row)
  if (!entry) return ''
  if (entry.type !== 'todo' && entry.type !== 'event')
    throw new UsageError("A calendar entry's type must be 'todo' or 'event'")
  const [name, own] = entry.type === 'todo' ? ['VTODO', todoLines(entry)] : ['VEVENT', eventLines(entry)]
  if (!own) return ''
  const url = exchange.urlOf(served, row)
  const version = served.lockVersion && row[served.lockVersion]
  return [
    contentLine('BEGIN', name),
    textLine('UID', url),
    timeLine('DTSTAMP', { at: changedAt(served, row), isDay: false }),
    version ? contentLine('SEQUENCE', String(version)) : '',
    textLine('SUMMARY', entry.summary || labelOf(served, row)),
    textLine('DESCRIPTION', entry.description),
    textLine('LOCATION', entry.location),
    ...(entry.categories ?? []).map((category) => textLine('CATEGORIES', category)),
    own,
    contentLine('URL', url),
    contentLine('END', name),
  ].join('')
}

export function render(outcome: Outcome, exchange: Exchange): Rendered {
  if (outcome.kind === 'empty') return NOTHING
  if (outcome.kind === 'data' || !outcome.served.options.calendar)
    throw new UsageError('A calendar can carry only records that are mapped to it; use JSON')
  const { served } = outcome
  const name = outcome.kind === 'list' ? textLine('X-WR-CALNAME', listLabel(exchange, served)) : ''
  const head = `BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//Resourcery//EN\r\n${name}`
  const write = (rows: Row[]): string => rows.map((row) => componentOf(exchange, served, row)).join('')
  const components = write(outcome.kind === 'list' ? outcome.rows : [outcome.row])
  if (outcome.kind === 'list' && outcome.whole)
    return {
      type: TYPE,
      body: null,
      stream: streamed(components ? head : head + UTC, written(outcome.whole(), write), TAIL),
    }
  return { type: TYPE, body: head + (components || UTC) + TAIL }
}
