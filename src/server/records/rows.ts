import { fillComputed } from '../resources/computed.js'
import type { Served } from '../resources/served.js'
import type { Row, Table } from '../store/store.js'
import { holdsSecret, markHolders } from './secrets.js'

/** Its constructor returns the object that it is given, so a subclass's private fields land on that object. */
class ReturnsArgument {
  constructor(row: Row) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return row
  }
}

/** Marks a row with its resource, unseen, at a twentieth of the cost of a WeakMap. */
class Owned extends ReturnsArgument {
  #owner: Served | undefined

  static mark(row: Row, served: Served): void {
    ;(#owner in row ? row : new Owned(row)).#owner = served
  }

  static ownerOf(value: unknown): Served | undefined {
    return typeof value === 'object' && value !== null && #owner in value ? value.#owner : undefined
  }
}

const fresh = new WeakSet<object>()

/** What `handOut` does to each row of a table. For most tables that is nothing. */
const preparations = new WeakMap<Table, ((row: Row) => void)[]>()

function preparationsFor({ keySteps, layout }: Served, table: Table): ((row: Row) => void)[] {
  const steps: ((row: Row) => void)[] = []
  for (const { name, spec } of table.columns) {
    const isHidden = spec
      ? spec.writeonly || (keySteps && name === table.key)
      : !layout.links.some((link) => link.name === name)
    if (isHidden) steps.push((row) => Object.defineProperty(row, name, { enumerable: false }))
    if (isHidden || !spec) continue
    if (holdsSecret(spec)) steps.push((row) => markHolders(spec, row[name]))
    // A column has only null to say that a value is absent.
    if (spec.optional && !spec.nullable) steps.push((row) => row[name] === null && delete row[name])
  }
  preparations.set(table, steps)
  return steps
}

/** Makes rows what handlers get. What must not leave the service can be read, but does not spread or print. */
export function handOut<Rows extends Row[] | [Row]>(served: Served, table: Table, rows: Rows): Rows {
  for (const prepare of preparations.get(table) ?? preparationsFor(served, table)) for (const row of rows) prepare(row)
  for (const row of rows) Owned.mark(row, served)
  if (served.options.computed) for (const row of rows) fillComputed(served, row)
  return rows
}

/** The resource whose record this is, if it is one. */
export const ownerOf: (value: unknown) => Served | undefined = Owned.ownerOf

/** Another object for the same record, with the same values hidden. */
export function copyOf(row: Row): Row {
  const copy: Row = Object.defineProperties({}, Object.getOwnPropertyDescriptors(row))
  Owned.mark(copy, ownerOf(row) as Served)
  return copy
}

export function markCreated(row: Row): Row {
  fresh.add(row)
  return row
}

/** Whether it came from `create`, so that its answer is a 201. */
export const isCreated = (row: Row): boolean => fresh.has(row)
