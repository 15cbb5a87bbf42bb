import { UsageError } from '../../errors/index.js'
import type { Column, Table } from '../store/store.js'
import type { Served } from './served.js'

function checkColumns({ definition, options }: Served, columns: readonly Column[]): void {
  // A scope may name an attribute that the definition does not declare, and is known only once it has run.
  const unknown = Object.keys(options.columns ?? {}).find((name) => !columns.some((column) => column.name === name))
  if (unknown && !options.scope) throw new UsageError(`${definition.name} has no attribute ${unknown} to give a column`)
  const twin = columns.find(({ column }, at) => columns.findIndex((other) => other.column === column) < at)
  if (twin && options.columns)
    throw new UsageError(`Two attributes of ${definition.name} have the column ${twin.column}; change one in columns`)
}

/** What the store is told of a resource, for rows within a scope that has these attributes. */
export function describeTable(served: Served, scoped: readonly string[]): Table {
  const { shape, links } = served.layout
  const { singleton, name } = served.definition
  const { indexes = [], uniqueWithin = [] } = served.options
  const key = served.key.name
  const fixed = [...new Set([...scoped, ...links.map((link) => link.name)])].filter((own) => own !== key)
  const columns = [
    ...new Set([...(served.keySteps ? [key] : []), ...shape.byName.keys(), ...fixed, ...uniqueWithin]),
  ].map((own): Column => {
    const field = own === key ? served.key : shape.byName.get(own)
    const [column, wire] = [served.columnOf(own), field?.wire ?? shape.wireOf(own)]
    return { name: own, column, ...(wire !== column && { wire }), spec: field?.spec }
  })
  checkColumns(served, columns)
  const lists = indexes.map((index) => [index].flat())
  const unknown = lists.flat().find((own) => !columns.some((column) => column.name === own))
  if (unknown) throw new UsageError(`${name} has no attribute ${unknown} to index`)
  const unique = shape.fields
    .filter((field) => field.spec.unique && field.name !== key)
    .map((field) => [...uniqueWithin, field.name])
  return {
    name: served.tableName,
    key,
    columns,
    open: served.isOpen,
    unique: singleton && fixed.length > 0 ? [...unique, fixed] : unique,
    indexes: [...(fixed.length > 0 && !singleton ? [[]] : []), ...lists].map((list) => [
      ...new Set([...fixed, ...list, key]),
    ]),
    referrers: () => served.referrers,
  }
}
