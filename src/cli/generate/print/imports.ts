import { posix } from 'node:path'
import { listOf, render } from './layout.js'
import { quote } from './text.js'

export const LIBRARY = 'resourcery'

/** How one generated file names another. */
export const specifierOf = (from: string, to: string): string =>
  posix
    .relative(posix.dirname(from), to)
    .replace(/^(?!\.)/, './')
    .replace(/\.ts$/, '.js')

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b))

/** What one module imports. */
export class Imports {
  /** By module and name: whether only its type is used. */
  private readonly used = new Map<string, Map<string, boolean>>()

  constructor(private readonly file: string) {}

  /** Imports a name from the package or from a generated file, unless it is this module's own, and gives the name. */
  add(source: string, name: string, isType = false): string {
    if (source === this.file) return name
    const specifier = source === LIBRARY ? source : specifierOf(this.file, source)
    const names = this.used.get(specifier) ?? new Map<string, boolean>()
    this.used.set(specifier, names.set(name, isType && (names.get(name) ?? true)))
    return name
  }

  print(): string {
    const order = (specifier: string): string => (specifier === LIBRARY ? '' : specifier)
    const statements = [...this.used]
      .sort(([a], [b]) => byText(order(a), order(b)))
      .map(([specifier, names]) => {
        const areTypes = [...names.values()].every(Boolean)
        const sorted = [...names].sort(([a], [b]) => byText(a.toLowerCase(), b.toLowerCase()))
        const list = listOf(
          'object',
          sorted.map(([name, isType]) => (isType && !areTypes ? `type ${name}` : name)),
        )
        return render([areTypes ? 'import type ' : 'import ', list, ` from ${quote(specifier)}`])
      })
    return statements.join('\n')
  }
}
