// Date's own methods take ten times as long as these, which made times the largest cost of writing a page.

const DAY_MS = 86_400_000
const MAX_DAYS = 4096
const [ZERO, COLON, DOT, Z] = [48, 58, 46, 90]

/** Records share their days, so Date writes the text before the hour once for each. */
function byDay(write: (date: Date) => string): (date: Date) => string {
  const days = new Map<number, string>()
  return (date) => {
    const day = Math.floor(date.getTime() / DAY_MS)
    let text = days.get(day)
    if (text === undefined) {
      if (days.size >= MAX_DAYS) days.clear()
      text = write(date)
      days.set(day, text)
    }
    return text
  }
}

/** `09:30:00.000Z`. */
function clock(date: Date): string {
  const time = date.getTime()
  const ms = (time - Math.floor(time / DAY_MS) * DAY_MS) | 0
  const digit = (unit: number, base: number): number => ZERO + (((ms / unit) | 0) % base)
  // biome-ignore format: one line for each part
  return String.fromCharCode(
    digit(36_000_000, 10), digit(3_600_000, 10), COLON,
    digit(600_000, 6), digit(60_000, 10), COLON,
    digit(10_000, 6), digit(1000, 10), DOT,
    digit(100, 10), digit(10, 10), digit(1, 10), Z,
  )
}

const isoDay = byDay((date) => date.toISOString().slice(0, -13))
const httpDay = byDay((date) => date.toUTCString().slice(0, -12))

/** As `toISOString`. */
export const isoTime = (date: Date): string => isoDay(date) + clock(date)

/** As `toUTCString`. */
export const httpTime = (date: Date): string => `${httpDay(date)}${clock(date).slice(0, 8)} GMT`
