import { UsageError } from '../../errors/index.js'
import type { Column, ColumnName, Table } from '../store/store.js'
import { isComputed } from './computed.js'
import { referencesOf } from './references.js'
import { relationsOf } from './relations.js'
import type { Served } from './served.js'

function checkColumns({ definition, options }: Served, columns: readonly Column[]): void {
  // A scope may name an attribute that the definition does not declare, and is known only once it has run.
  const unknown = Object.keys(options.columns ?? {}).find((name) => !columns.some((column) => column.name === name))
  if (unknown && !options.scope) throw new UsageError(`${definition.name} has no attribute ${unknown} to give a column`)
  const twin = columns.find(({ column }, at) => columns.findIndex((other) => other.column === column) < at)
  if (twin && options.columns)
    throw new UsageError(`Two attributes of ${definition.name} have the column ${twin.column}; change one in columns`)
}

const columnName = (served: Served, name: string): ColumnName => ({
  table: served.tableName,
  column: served.columnOf(name),
})

/** The attributes that hold another record's key, as references or in the prefix, each with that record's resource. */
function keysHeldBy(served: Served): Map<string, Served> {
  const { parent, links } = served.layout
  const held = new Map(referencesOf(served).map(({ field, parent }) => [field.name, parent]))
  return parent ? held.set(links.at(-1)?.name as string, parent) : held
}

/** The columns of other tables that hold a resource's keys. */
const referrersOf = (served: Served): ColumnName[] => [
  ...served.resources
    .filter(({ layout }) => layout.parent?.tableName === served.tableName)
    .map((child) => columnName(child, child.layout.links.at(-1)?.name as string)),
  ...relationsOf(served).dependents.map(({ child, field }) => columnName(child, field.name)),
]

function checkSearch({ definition, options, shape }: Served): void {
  for (const name of options.search ?? []) {
    const spec = shape.byName.get(name)?.spec
    // A search would show what a write-only value holds.
    if (!spec || !['string', 'text'].includes(spec.kind) || spec.writeonly || isComputed(spec))
      throw new UsageError(
        `${definition.name} cannot search ${name}: it must be a declared string or text, and neither write-only nor computed`,
      )
  }
}

/** What the store is told of a resource, for rows within a scope that has these attributes. */
export function describeTable(served: Served, scoped: readonly string[]): Table {
  const { shape, links } = served.layout
  const { singleton, name } = served.definition
  const { indexes = [], uniqueWithin = [], search } = served.options
  const key = served.key.name
  const fixed = [...new Set([...scoped, ...links.map((link) => link.name)])].filter((own) => own !== key)
  const stored = shape.fields.filter(({ spec }) => !isComputed(spec))
  const held = keysHeldBy(served)
  const names = [...(served.keySteps ? [key] : []), ...stored.map((field) => field.name), ...fixed, ...uniqueWithin]
  const columns = [...new Set(names)].map((own): Column => {
    const field = own === key ? served.key : shape.byName.get(own)
    const [column, wire, parent] = [served.columnOf(own), field?.wire ?? shape.wireOf(own), held.get(own)]
    const refers = parent && columnName(parent, parent.key.name)
    return { name: own, column, ...(wire !== column && { wire }), spec: field?.spec, ...(refers && { refers }) }
  })
  checkColumns(served, columns)
  checkSearch(served)
  const lists = indexes.map((index) => [index].flat())
  const unknown = lists.flat().find((own) => !columns.some((column) => column.name === own))
  if (unknown) throw new UsageError(`${name} has no attribute ${unknown} to index`)
  const unique = stored
    .filter((field) => field.spec.unique && field.name !== key)
    .map((field) => [...uniqueWithin, field.name])
  const impliedUnique = singleton && fixed.length > 0 ? fixed : undefined
  const inScope = [...(fixed.length > 0 && !singleton ? [[]] : []), ...lists].map((list) => [...fixed, ...list, key])
  // A delete looks for children in every scope, so these do not start with the scope's attributes.
  const ofReferences = stored
    .filter((field) => field.spec.references && field.name !== key && !inScope.some(([first]) => first === field.name))
    .map((field) => [field.name, key])
  const table: Table = {
    name: served.tableName,
    key,
    columns,
    open: served.isOpen,
    unique: impliedUnique ? [...unique, impliedUnique] : unique,
    ...(impliedUnique && { impliedUnique }),
    indexes: [...inScope, ...ofReferences].map((list) => [...new Set(list)]),
    ...(search?.length && { search }),
    warn: (message) => console.warn('resourcery: %s', message),
    referrers: () => referrersOf(served),
  }
  // A store may pass the table on to a worker, which takes no functions.
  return Object.defineProperties(table, { warn: { enumerable: false }, referrers: { enumerable: false } })
}
