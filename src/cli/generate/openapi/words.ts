import { stripVTControlCharacters } from 'node:util'
import { singularize, snakeCase } from '../../../formats/inflection.js'

/** The words of any text, in lower-case ASCII, so that they are safe in a name in code and in a file's name. */
export function splitWords(text: string): string[] {
  const plain = text.slice(0, 200).normalize('NFKD').replace(/\p{M}/gu, '')
  // `userIDs` ends in one word, not in `i` and `ds`.
  return snakeCase(plain.replace(/([A-Z]{2,})s(?![a-z])/g, '$1S')).match(/[a-z\d]+/g) ?? []
}

/** Any text as a name in snake case. */
export const snake = (text: string): string => splitWords(text).join('_')

/** A name with no regard to its letter case and separators. */
export const loose = (text: string): string => splitWords(text).join('')

/** A name in snake case, in the singular. */
export function singular(name: string): string {
  if (/(cache|api|uri|sku|menu|[cg]pu|wiki|emoji|cookie|release|license)s$/.test(name)) return name.slice(0, -1)
  return /(ss|us|is|data|meta|media|alias)$|(^|_)(dns|tls|sms|ios|cors)$/.test(name) ? name : singularize(name) || name
}

export const pascal = (name: string): string =>
  name.replace(/(?:^|_+)(.?)/g, (_, letter: string) => letter.toUpperCase()).replace(/^\d/, '_$&')

export const camel = (name: string): string => pascal(name).replace(/^./, (letter) => letter.toLowerCase())

const MAX_SENTENCE = 100
const ENTITIES: Readonly<Record<string, string>> = { nbsp: ' ', amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" }

/** The first sentence of a description, as plain text that fits on a line. */
export function firstSentence(description: unknown): string | undefined {
  if (typeof description !== 'string') return undefined
  const [paragraph = ''] = stripVTControlCharacters(description.slice(0, 1000))
    .replace(/^(?:\s*[>#].*\n)+/, '')
    .trim()
    .split(/\n\s*\n|<\/p>/)
  const text = paragraph
    .replace(/\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .replace(/<\/?(?:p|a|b|i|br|em|strong|code|span|div|ul|li)\b[^<>]*>|\*\*/g, '')
    .replace(/&(nbsp|amp|lt|gt|quot|#39);/g, (_, name: string) => ENTITIES[name] as string)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
  const sentence = /^.*?(?<!\be\.g|\bi\.e|\betc|\bvs)[.!?](?= |$)/.exec(text)?.[0] ?? text
  if (sentence.length <= MAX_SENTENCE) return sentence || undefined
  return `${[...sentence]
    .slice(0, MAX_SENTENCE)
    .join('')
    .replace(/[\s,;:]+\S*$/, '')}…`
}

/** The value that occurs most often; of several, the first. */
export function commonest<Value>(values: readonly Value[]): Value | undefined {
  const counts = new Map<Value, number>()
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1)
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0]
}
