import { oneLine } from '../../failure.js'
import type { ClientPlan } from '../plan.js'
import { visible } from '../print/text.js'
import type { Report } from './report.js'

/** The file that says how each operation is called. */
export const LISTING = 'operations.txt'
const MAX_SHOWN = 8

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : noun.endsWith('s') ? 'es' : 's'}`

function sectionsOf({ guesses, warnings, skipped }: Report): [title: string, lines: string[]][] {
  const sections: [string, string[]][] = [
    ['Guesses to check', guesses.map(([subject, text]) => `${subject}: ${text}`)],
    ['Warnings', [...warnings]],
    ['Left out', skipped.map(([operation, reason]) => `${operation}: ${reason}`)],
  ]
  return sections.filter(([, lines]) => lines.length > 0)
}

const indented = (lines: string[]): string => lines.map((line) => `  ${visible(oneLine(line))}\n`).join('')

/** Every guess, warning and operation. */
export function listing(report: Report): string {
  const calls = report.reached.map(({ operation, by }) => [
    operation.label.replace(/^(\S+) (.*)/s, '$2 $1'),
    `${operation.label}  →  ${by}`,
  ])
  const operations = calls.sort(([a = ''], [b = '']) => (a < b ? -1 : Number(a > b))).map(([, line]) => line as string)
  return [...sectionsOf(report), ['Operations (Book#save() is a method of a record)', operations] as [string, string[]]]
    .map(([title, lines]) => `${title}:\n${indented(lines)}`)
    .join('\n')
}

/** What a run made, and the first of the things to check. */
export function summary({ models, functions }: ClientPlan, report: Report, out: string): string {
  const methods = models.reduce((sum, { methods = [], lists = [] }) => sum + methods.length + lists.length, 0)
  const loose = [...functions.values()].flat().length
  const total = report.reached.length + report.skipped.length
  const shown = sectionsOf(report).map(([title, lines]) => {
    const more = lines.length > MAX_SHOWN ? [`and ${lines.length - MAX_SHOWN} more`] : []
    return `\n${title}:\n${indented([...lines.slice(0, MAX_SHOWN), ...more])}`
  })
  return [
    `Wrote ${counted(models.length, 'model')}, ${counted(methods, 'method')} and ${counted(loose, 'function')} to ${out}.\n`,
    `${(report.reached.length - loose).toLocaleString('en')} of ${counted(total, 'operation')} are on models; ${LISTING} lists them all.\n`,
    ...shown,
  ].join('')
}
