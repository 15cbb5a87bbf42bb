// The names under which a resource's references are included, filtered across and saved, from either end.
import { paramNames } from '../../definition/path.js'
import { UsageError } from '../../errors/index.js'
import { camelCase, snakeCase } from '../../formats/inflection.js'
import type { Reference } from './references.js'
import { referencesOf, referencesTo } from './references.js'
import type { Served } from './served.js'
import type { ActionName, ServeOptions } from './types.js'

/** The way from the records of `source` to the related records of `target`. */
export interface Relation {
  /** Its name in code. */
  readonly name: string
  /** Its name in queries, bodies and errors. */
  readonly wire: string
  /** Whether it leads from a parent to its children, and not from a child to its parent. */
  readonly isMany: boolean
  readonly source: Served
  readonly target: Served
  /** The attributes, one of each resource, that related records have the same value in. */
  readonly sourceName: string
  readonly targetName: string
}

/** How one resource is tied to the others. */
export interface Relations {
  /** Those that it declares. */
  readonly references: readonly Reference[]
  /** Those that lead to it, which a delete must honour. */
  readonly dependents: readonly Reference[]
  readonly byWire: ReadonlyMap<string, Relation>
  /** Default names that are not given, because they would mean two things. */
  readonly ambiguous: ReadonlySet<string>
  /** Those of its `nested` option. */
  readonly nested: readonly Relation[]
}

/** A relation, and whether the definition chose its name. */
function relationOf(source: Served, { child, field, parent }: Reference, isMany: boolean): [Relation, boolean] {
  const chosen = field.spec.references?.[isMany ? 'inverse' : 'as']
  const given = chosen ?? (isMany ? child.plural.replaceAll('-', '_') : field.name.replace(/(?<=.)(?:_id|Id|ID)$/, ''))
  const { snake } = source.shape
  const names = { name: snake ? camelCase(given) : given, wire: snake ? snakeCase(given) : given }
  const ends = isMany
    ? { target: child, sourceName: parent.key.name, targetName: field.name }
    : { target: parent, sourceName: field.name, targetName: parent.key.name }
  return [{ ...names, isMany, source, ...ends }, chosen !== undefined]
}

function nestedOf(served: Served, byWire: Relations['byWire']): Relation[] {
  return (served.options.nested ?? []).map((name) => {
    const refuse = (why: string): never => {
      throw new UsageError(`${served.definition.name} cannot take nested ${name}: ${why}`)
    }
    const relation = [...byWire.values()].find((own) => own.isMany && (own.name === name || own.wire === name))
    if (!relation) return refuse(`no served resource references it under that name; set inverse on the reference`)
    const { target, targetName } = relation
    if (paramNames(target.definition.prefix).length > 0 && target.layout.links.at(-1)?.name !== targetName)
      refuse('their prefix names another parent')
    const replaced = (['create', 'update', 'destroy'] as const).find((action) => target.options.actions?.[action])
    if (replaced) refuse(`that would pass by their own ${replaced} handler; move its work to a callback`)
    return relation
  })
}

function resolve(served: Served): Relations {
  const references = referencesOf(served)
  const dependents = referencesTo(served)
  // A relation would show the value of a write-only reference.
  const isShown = ({ field }: Reference): boolean => !field.spec.writeonly
  const all = [
    ...references.filter(isShown).map((reference) => relationOf(served, reference, false)),
    ...dependents.filter(isShown).map((reference) => relationOf(served, reference, true)),
  ]
  const byWire = new Map<string, Relation>()
  const ambiguous = new Set<string>()
  for (const [relation, isChosen] of all) {
    const { name, wire } = relation
    // The resource's own name is taken too, since a body may be wrapped in it.
    const isTaken = served.shape.byWire.has(wire) || served.shape.byName.has(name) || wire === served.definition.name
    const hasTwin = all.some(([other, chosen]) => other !== relation && other.wire === wire && (chosen || !isChosen))
    if (!isTaken && !hasTwin) byWire.set(wire, relation)
    else if (isChosen) throw new UsageError(`${served.definition.name} has two things called ${name}; rename one`)
    else ambiguous.add(wire)
  }
  return { references, dependents, byWire, ambiguous, nested: nestedOf(served, byWire) }
}

const resolved = new WeakMap<Served, { among: number; relations: Relations }>()

/** A resource's relations. They are resolved again once another resource has been served. */
export function relationsOf(served: Served): Relations {
  let known = resolved.get(served)
  if (known?.among !== served.resources.length) {
    known = { among: served.resources.length, relations: resolve(served) }
    resolved.set(served, known)
  }
  return known.relations
}

/** Whether `only` and `except` leave this action. */
export const isOffered = ({ only, except }: ServeOptions, action: ActionName): boolean =>
  (only?.includes(action) ?? true) && !except?.includes(action)

/** Why a request may not do this to a relation's target, whoever its user is; nothing where it may. */
export function obstacleTo(
  { source, target }: Pick<Relation, 'source' | 'target'>,
  action: ActionName,
): string | undefined {
  const { plural, options, base, definition } = target
  // Middleware may guard that path, and does not see a request to this one.
  if (base !== '' && base !== source.base) return `${plural} are served under another path`
  if (!isOffered(options, action) || (definition.singleton && action === 'index'))
    return `${plural} have no ${action} action`
  return options.actions?.[action] ? `${plural} have their own ${action} handler, which it would pass by` : undefined
}

/** The name of the list that holds a relation's children in a body. */
export const nestedWire = ({ wire }: Relation): string => `${wire}_attributes`

/** That list's name in code. */
export const nestedName = ({ name, wire, source }: Relation): string =>
  source.shape.snake ? `${name}Attributes` : `${wire}_attributes`

/** The action that reads what a relation leads to. */
export const readAction = ({ isMany }: Relation): 'index' | 'show' => (isMany ? 'index' : 'show')

/** The path of an error, such as `lines.1.unitPrice`, in the API's names. */
export function wirePath(served: Served, path: string): string {
  const [, head, index, rest = ''] = /^([^.]+)\.(\d+)\.(.*)$/s.exec(path) ?? []
  const relation = served.options.nested && relationsOf(served).nested.find(({ name }) => name === (head ?? path))
  if (!relation) return served.shape.renamePath(path, 'wire')
  return head ? `${relation.wire}.${index}.${wirePath(relation.target, rest)}` : relation.wire
}
