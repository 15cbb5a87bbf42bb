/** `FAULTS=full` runs each harness at its full size. */
export const FULL = process.env.FAULTS === 'full'

/** How many writes each trial of the write harness takes: `FAULTS_WRITES`, or 10,000 at full size. Else they are few. */
export const SIZE = process.env.FAULTS_WRITES ? Number(process.env.FAULTS_WRITES) : FULL ? 10_000 : undefined
if (SIZE !== undefined && !(Number.isSafeInteger(SIZE) && SIZE >= 500 && SIZE % 5 === 0))
  throw new Error('FAULTS_WRITES must be a multiple of 5, from 500 up: each record is written five times')

/** `FAULTS_SEED` chooses another set of faults. */
export const SEED = process.env.FAULTS_SEED ?? '2026'

/** Prints a harness's figures, where it was given a size. */
export function report(title: string, figures: object): void {
  if (!SIZE) return
  console.log(title)
  console.table(figures)
}
