import { Expression, type Options, type OptionValue } from '../plan.js'
import { keyOf, quote, visible } from './text.js'

const WIDTH = 120

/** Code whose line breaks are not yet chosen. */
export type Code = string | Group | readonly Code[]

export interface Item {
  code: Code
  /** A whole comment, for the line above. */
  above?: string | undefined
  /** A remark for the end of the line. */
  note?: string | undefined
}

/** Items that stand on one line if they fit, and else each on its own. */
interface Group {
  style: keyof typeof STYLES
  items: readonly Item[]
  /** Its text on one line, unless it must be broken. */
  flat: string | undefined
}

const STYLES = {
  object: { open: '{', close: '}', pad: ' ', between: ', ', before: '', after: ',' },
  typeLiteral: { open: '{', close: '}', pad: ' ', between: '; ', before: '', after: '' },
  list: { open: '[', close: ']', pad: '', between: ', ', before: '', after: ',' },
  arguments: { open: '(', close: ')', pad: '', between: ', ', before: '', after: ',' },
  union: { open: '', close: '', pad: '', between: ' | ', before: '| ', after: '' },
}

const isGroup = (code: Code): code is Group => typeof code === 'object' && 'items' in code

function flatten(code: Code): string | undefined {
  if (typeof code === 'string') return code
  if (isGroup(code)) return code.flat
  const parts = code.map(flatten)
  return parts.includes(undefined) ? undefined : parts.join('')
}

export function group(style: Group['style'], items: readonly Item[], isBroken = false): Group {
  const { open, close, pad, between } = STYLES[style]
  if (items.length === 0) return { style, items, flat: open + close }
  const parts = items.map(({ code, above, note }) => (above || note ? undefined : flatten(code)))
  const flat = isBroken || parts.includes(undefined) ? undefined : open + pad + parts.join(between) + pad + close
  return { style, items, flat: flat !== undefined && flat.length <= WIDTH ? flat : undefined }
}

export const listOf = (style: Group['style'], codes: readonly Code[]): Group =>
  group(
    style,
    codes.map((code) => ({ code })),
  )

/** A call whose last argument may break where it stands. */
export const call = (callee: string, ...args: Code[]): Code => [
  `${callee}(`,
  ...args.flatMap((code, index) => (index > 0 ? [', ', code] : [code])),
  ')',
]

/** The members of an object literal, less those that are `undefined`. */
export const itemsOf = (options: Options): Item[] =>
  Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : [{ code: [`${keyOf(name)}: `, literal(value)] }],
  )

/** Data as code. */
export function literal(value: OptionValue): Code {
  if (value instanceof Expression) return value.code
  if (typeof value === 'string') return quote(value)
  if (typeof value !== 'object' || value === null) return String(value)
  return Array.isArray(value) ? listOf('list', value.map(literal)) : group('object', itemsOf(value as Options))
}

const partsOf = (code: Code): (string | Group)[] =>
  typeof code === 'string' || isGroup(code) ? [code] : code.flatMap(partsOf)

/** The length of what follows on the same line, up to the next place where it could break. */
function lengthFrom(parts: (string | Group)[], start: number): number {
  let length = 0
  for (let at = start; typeof parts[at] === 'string'; at++) length += (parts[at] as string).length
  return length
}

/** A doc comment on one line if it fits, and else as a block. */
function commentLines(comment: string | undefined, indent: string): string[] {
  if (!comment) return []
  if (indent.length + comment.length <= WIDTH) return [indent + comment]
  const line = new RegExp(`\\S.{0,${Math.max(WIDTH - indent.length - 4, 40)}}(?= |$)|\\S+`, 'g')
  const lines = comment.slice('/** '.length, -' */'.length).match(line) ?? []
  return ['/**', ...lines.map((text) => ` * ${text}`), ' */'].map((text) => indent + text)
}

function write(code: Code, indent: string, lines: string[]): void {
  const append = (text: string): void => {
    lines[lines.length - 1] += text
  }
  const parts = partsOf(code)
  for (const [at, part] of parts.entries()) {
    if (typeof part === 'string') append(part)
    else if (part.flat && (lines.at(-1) as string).length + part.flat.length + lengthFrom(parts, at + 1) <= WIDTH)
      append(part.flat)
    else if (part.items.length === 0) append(part.flat as string)
    else {
      const { open, close, before, after } = STYLES[part.style]
      const inner = `${indent}  `
      lines.push(((lines.pop() as string) + open).trimEnd())
      for (const { code, above, note } of part.items) {
        lines.push(...commentLines(above, inner), inner + before)
        write([code, after], inner + ' '.repeat(before.length), lines)
        if (note) append(` // ${visible(note)}`)
      }
      if (close) lines.push(indent + close)
    }
  }
}

/** A statement as lines of text, under its comment. */
export function render(code: Code, indent = '', above?: string): string {
  const lines = [...commentLines(above, indent), indent]
  write(code, indent, lines)
  return lines.join('\n')
}
