// Dates are read here, not by `Date`, which takes 30 February for 2 March and a time with no zone for local time.

const MONTHS = 'january february march april may june july august september october november december'.split(' ')
const CLOCK = /(?:t|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:z|utc?|gmt)?(?:([+-])(\d\d)(?::?(\d\d))?)?/i
const DAY_MS = 86_400_000

const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)

/** The days of a common year before each month, and before its end. */
const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365]

/** Days since 1970, or NaN where the calendar has no such day. */
function epochDay(year: number, month: number, day: number): number {
  if (!(year >= 0 && month >= 1 && month <= 12 && day >= 1)) return Number.NaN
  const daysIntoYear = (DAYS_BEFORE[month - 1] as number) + day
  if (daysIntoYear > (DAYS_BEFORE[month] as number) && !(month === 2 && day === 29 && isLeap(year))) return Number.NaN
  // The years whose leap days have passed, counted from one 400-year cycle before year 0.
  const years = year + (month > 2 ? 400 : 399)
  const centuries = (years / 100) | 0
  return year * 365 + (years >> 2) - centuries + (centuries >> 2) + daysIntoYear - 719_625
}

function clockMs(hours: number, minutes: number, seconds: number): number {
  const isValid = (hours | minutes | seconds) >= 0 && hours < 24 && minutes < 60 && seconds <= 60
  return isValid ? ((hours * 60 + minutes) * 60 + seconds) * 1000 : Number.NaN
}

/** Only spellings that cannot be misread: the year first, or the month by name. */
function readDay(text: string, twoDigitYearsFrom?: number): number {
  const numeric = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text)
  if (numeric) return epochDay(Number(numeric[1]), Number(numeric[2]), Number(numeric[3]))
  const named =
    /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:(\d\d?)[ -]([a-z]{3,})|([a-z]{3,})\.? +(\d\d?)),?[ -](\d{4}|\d\d)$/.exec(
      text.toLowerCase(),
    )
  if (!named) return Number.NaN
  const month = MONTHS.findIndex((name) => name.startsWith(named[2] ?? named[3] ?? '')) + 1
  let year = Number(named[5])
  if (named[5]?.length === 2) {
    const from = twoDigitYearsFrom ?? Number.NaN
    year = from + ((year - (from % 100) + 100) % 100)
  }
  return epochDay(year, month, Number(named[1] ?? named[4]))
}

/** The two digits at this place as a number, or a negative one where they are not digits. */
function pair(text: string, at: number): number {
  // Only a digit's code differs from that of 0 by less than ten in its last bits.
  const tens = text.charCodeAt(at) ^ 48
  const ones = text.charCodeAt(at + 1) ^ 48
  return tens < 10 && ones < 10 ? tens * 10 + ones : -10_000
}

// Character codes.
const SPACE = 32
const PLUS = 43
const DASH = 45
const POINT = 46
const COLON = 58
const T = 84
const Z = 90

/** The day that a text of ten characters or more starts with as `YYYY-MM-DD`, or NaN. */
function leadingDay(text: string): number {
  if (text.charCodeAt(4) !== DASH || text.charCodeAt(7) !== DASH) return Number.NaN
  return epochDay(pair(text, 0) * 100 + pair(text, 2), pair(text, 5), pair(text, 8))
}

/**
 * Nearly every datetime is RFC 3339, or the same with a space or no zone, as SQL has it. The digits of those are read
 * where they stand. Any other text gives NaN.
 */
function readUsual(text: string): number {
  const { length } = text
  if (length < 19 || text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON) return Number.NaN
  if (text.charCodeAt(10) !== T && text.charCodeAt(10) !== SPACE) return Number.NaN
  let at = 19
  let fraction = 0
  if (length > 22 && text.charCodeAt(19) === POINT) {
    for (at = 20; at < length && at < 29; at++) {
      const digit = text.charCodeAt(at) - 48
      if (digit < 0 || digit > 9) break
      if (at < 23) fraction = fraction * 10 + digit
    }
    if (at < 23) return Number.NaN
  }
  const time = leadingDay(text) * DAY_MS + clockMs(pair(text, 11), pair(text, 14), pair(text, 17)) + fraction
  if (at === length) return time
  const mark = text.charCodeAt(at)
  if (mark === Z && at + 1 === length) return time
  if (at + 6 !== length || text.charCodeAt(at + 3) !== COLON || (mark !== PLUS && mark !== DASH)) return Number.NaN
  const offset = clockMs(pair(text, at + 1), pair(text, at + 4), 0)
  return mark === PLUS ? time - offset : time + offset
}

/** Whether a text is a day as `YYYY-MM-DD`, which is how nearly every date comes. */
export const isUsualDate = (text: string): boolean => text.length === 10 && !Number.isNaN(leadingDay(text))

function readAnyDatetime(given: string, twoDigitYearsFrom?: number): number {
  if (given.length > 100) return Number.NaN
  // ISO 8601 with no separators gets its colons, and the zone's name that `String(date)` ends with is cut.
  const text = given.replace(/^(\d{8}t\d\d)(\d\d)(\d\d)/i, '$1:$2:$3').replace(/(?<=[+-]\d{4}) \(.*\)$/, '')
  const clock = CLOCK.exec(text)
  if (!clock) return readDay(text) * DAY_MS
  const [whole, hours, minutes, seconds = '0', fraction = '', sign, zoneHours = '0', zoneMinutes = '0'] = clock
  const after = text.slice(clock.index + whole.length).trim()
  const day = readDay(text.slice(0, clock.index) + (after && ` ${after}`), twoDigitYearsFrom)
  return (
    day * DAY_MS +
    clockMs(Number(hours), Number(minutes), Number(seconds)) +
    Number(fraction.padEnd(3, '0').slice(0, 3)) -
    (sign === '-' ? -1 : 1) * clockMs(Number(zoneHours), Number(zoneMinutes), 0)
  )
}

/** Reads ISO 8601, SQL, HTTP and Ruby spellings. A time with no zone is UTC. */
export function readDatetime(text: string): Date | undefined {
  const time = readUsual(text) || readAnyDatetime(text.trim())
  return Number.isNaN(time) ? undefined : new Date(time)
}

/** A header's date, in ms. Its oldest spelling has a year of two digits, which is never over 50 years ahead. */
export function readHttpTime(text: string | null | undefined): number | undefined {
  const time = text ? readAnyDatetime(text.trim(), new Date().getUTCFullYear() - 49) : Number.NaN
  return Number.isNaN(time) ? undefined : time
}

/** Reads a calendar day as `YYYY-MM-DD`. A datetime counts only at midnight, where nothing is cut off. */
export function readDate(text: string, twoDigitYearsFrom?: number): string | undefined {
  if (isUsualDate(text)) return text
  const day = readDay(text.replace(/[t ]00:00(?::00(?:\.0+)?)? ?(?:z|utc|[+-]\d\d:?\d\d)?$/i, ''), twoDigitYearsFrom)
  return Number.isNaN(day) ? undefined : new Date(day * DAY_MS).toISOString().slice(0, 10)
}
