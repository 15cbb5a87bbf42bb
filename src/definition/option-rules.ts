import { UsageError } from '../errors/index.js'

/** For each option, a test of its value and what the test wants. */
export type OptionRules = Readonly<Record<string, readonly [test: (value: never) => unknown, wanted: string]>>

export const isFunction = (value: unknown): boolean => typeof value === 'function'
export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null
export const isCount = (value: unknown): boolean => typeof value === 'number' && value >= 0

export const FUNCTION: OptionRules[string] = [isFunction, 'a function']
export const TEXT: OptionRules[string] = [(value) => typeof value === 'string', 'a string']
export const NAME: OptionRules[string] = [(value) => typeof value === 'string' && value !== '', 'a string']
export const BOOLEAN: OptionRules[string] = [(value) => typeof value === 'boolean', 'true or false']

/** The rule for an option that is one of these words. */
export const oneOf = (...words: string[]): OptionRules[string] => [
  (value) => words.includes(value),
  `'${words.slice(0, -1).join("', '")}' or '${words.at(-1)}'`,
]

/** Refuses an option that is unknown or has a value of the wrong kind. No value is shown, since it may be a secret. */
export function checkOptions(options: object | undefined, rules: OptionRules): void {
  if (options !== undefined && !isObject(options))
    throw new UsageError(`Options must be an object, such as { ${Object.keys(rules)[0]}: … }`)
  for (const name in options) {
    const rule = Object.hasOwn(rules, name) && rules[name]
    if (!rule) {
      const hint = 'timeout' in rules ? '. A path or query parameter goes in params' : ''
      throw new UsageError(`There is no option ${name} here; there are ${Object.keys(rules).join(', ')}${hint}`)
    }
    const value = options[name as keyof object]
    if (value !== undefined && !rule[0](value)) throw new UsageError(`The option ${name} must be ${rule[1]}`)
  }
}
