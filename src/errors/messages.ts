/** Validation messages by attribute: `{ title: ["can't be blank"] }`. */
export type Messages = Readonly<Record<string, string | readonly string[]>>

/** An attribute's name as Rails puts it in a sentence: `first_name` and `firstName` are "First name", `author_id` is "Author". */
export function humanize(attribute: string): string {
  const words = attribute
    // People count from one: `item.0.sku` is "Item 1 sku".
    .replace(/[.[](\d+)\]?(?=[.[]|$)/g, (_, index: string) => ` ${Number(index) + 1}`)
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[_.\-\s]+/g, ' ')
    .toLowerCase()
    .trim()
    .replace(/ id$/, '')
  return words.charAt(0).toUpperCase() + words.slice(1)
}

/** @internal One message. `wording` makes the whole sentence from the attribute's label, where a server has its own way. */
export interface ErrorEntry {
  readonly attribute: string
  readonly message: string
  readonly wording?: (label: string) => string
}

/** Validation messages, by attribute. `'base'` holds those that belong to none. An editor suggests each `Name`. */
export class Errors<Name = string> implements Iterable<[attribute: string, message: string]> {
  // An ordinary property, so that a reactive proxy can read and watch it.
  private entries: ErrorEntry[] = []

  constructor(messages: Messages | Errors = {}) {
    if (messages instanceof Errors) this.entries = messages.list()
    else
      for (const [attribute, list] of Object.entries(messages))
        for (const message of [list].flat()) this.add(attribute, message)
  }

  /** The messages on one attribute. */
  on(attribute: (Name & string) | 'base' | (string & {})): string[] {
    return [...this].filter(([name]) => name === attribute).map(([, message]) => message)
  }

  /** Adds a message to an attribute, or to `'base'`. */
  add(attribute: (Name & string) | 'base' | (string & {}), message: string): void {
    this.entries.push({ attribute, message })
  }

  /** Whole sentences, such as "Title can't be blank". */
  get fullMessages(): string[] {
    return this.list().map(({ attribute, message, wording }) =>
      attribute === 'base' ? message : (wording?.(humanize(attribute)) ?? `${humanize(attribute)} ${message}`),
    )
  }

  /** How many messages there are. */
  get size(): number {
    return this.list().length
  }

  [Symbol.iterator](): Iterator<[attribute: string, message: string]> {
    return this.list()
      .map(({ attribute, message }): [string, string] => [attribute, message])
      [Symbol.iterator]()
  }

  /** `{ attribute: messages }`. */
  toJSON(): Record<string, string[]> {
    const grouped = new Map<string, string[]>()
    for (const [name, message] of this) grouped.get(name)?.push(message) ?? grouped.set(name, [message])
    return Object.fromEntries(grouped)
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return this.toJSON()
  }

  /** @internal */
  list(): ErrorEntry[] {
    return [...this.entries]
  }

  /** @internal A copy with each entry changed. */
  mapped(change: (entry: ErrorEntry) => Partial<ErrorEntry>): Errors {
    const errors = new Errors()
    errors.entries = this.list().map((entry) => ({ ...entry, ...change(entry) }))
    return errors
  }

  /** @internal */
  clear(): void {
    this.entries = []
  }
}
