import { firstFree } from '../../names.js'
import { camel, pascal } from '../openapi/words.js'
import type { SharedType, TypePlan } from '../plan.js'
import { type FileNames, isReservedType } from './file-names.js'

/** Types that hold one another share a file, unless there are more of them than this. */
const MAX_IN_ONE_FILE = 8

/** Where a shared type is written, and under which names. */
export interface Placed {
  file: string
  typeName: string
  /** The stem of the names of its `t` type and of its fields. */
  variable: string
  /** The types that it holds and that hold it, itself among them; empty unless it is recursive. */
  cycle: ReadonlySet<SharedType>
}

/** The shared types that these types name themselves. */
export function sharedIn(types: Iterable<TypePlan | undefined>, found = new Set<SharedType>()): Set<SharedType> {
  for (const type of types) {
    if (type?.shared) found.add(type.shared)
    else if (type) sharedIn([type.item, ...(type.members ?? []), ...Object.values(type.fields ?? {})], found)
  }
  return found
}

/** These shared types, and all that they lead to. */
export function closureOf(roots: Iterable<SharedType>): Set<SharedType> {
  const found = new Set(roots)
  for (const shared of found) sharedIn([shared.type], found)
  return found
}

/** The groups of types that hold one another, each before the groups that it holds (Kosaraju's algorithm). */
function cyclesOf(holds: Map<SharedType, SharedType[]>, heldBy: Map<SharedType, SharedType[]>): Set<SharedType>[] {
  const finished: SharedType[] = []
  const seen = new Set<SharedType>()
  const stack = [...holds.keys()].reverse().map((shared): [SharedType, isDone: boolean] => [shared, false])
  for (let top = stack.pop(); top; top = stack.pop()) {
    const [shared, isDone] = top
    if (isDone) finished.push(shared)
    else if (!seen.has(shared)) {
      seen.add(shared)
      stack.push([shared, true])
      for (const inner of holds.get(shared)?.toReversed() ?? []) stack.push([inner, false])
    }
  }
  const groups: Set<SharedType>[] = []
  for (const first of finished.reverse()) {
    if (!seen.delete(first)) continue
    const group = new Set([first])
    for (const shared of group) for (const outer of heldBy.get(shared) ?? []) if (seen.delete(outer)) group.add(outer)
    groups.push(group)
  }
  return groups
}

/**
 * Gives each shared type its names and its file: that of the one module that uses it, or else one of its own. So a
 * module imports no more than it needs. In the result, a type comes after those that it holds.
 */
export function placeTypes(
  uses: Map<string, Set<SharedType>>,
  files: FileNames,
  takenNames: string[],
): Map<SharedType, Placed> {
  const all = closureOf([...uses.values()].flatMap((types) => [...types]))
  const holds = new Map([...all].map((shared) => [shared, [...sharedIn([shared.type])]]))
  const heldBy = new Map([...all].map((shared) => [shared, [] as SharedType[]]))
  const users = new Map([...all].map((shared) => [shared, new Set<string>()]))
  for (const [shared, inner] of holds) for (const one of inner) heldBy.get(one)?.push(shared)
  for (const [file, types] of uses) for (const shared of types) users.get(shared)?.add(file)

  const taken = new Set(takenNames)
  const names = new Map<SharedType, Pick<Placed, 'typeName' | 'variable'>>()
  for (const shared of all) {
    const name = pascal(shared.name)
    const typeName = firstFree([name, `${name}Data`], (one) => taken.has(one) || isReservedType(one))
    const variable = firstFree(
      [camel(shared.name), camel(typeName)],
      (one) => taken.has(`${one}Schema`) || taken.has(`${one}Fields`),
    )
    taken.add(typeName).add(`${variable}Schema`).add(`${variable}Fields`)
    names.set(shared, { typeName, variable })
  }

  const placed: [SharedType, Placed][] = []
  for (const group of cyclesOf(holds, heldBy)) {
    const [first] = [...group] as [SharedType]
    const [only, another] = new Set([...group].flatMap((shared) => [...(users.get(shared) ?? [])]))
    const home = group.size > MAX_IN_ONE_FILE ? undefined : only && !another ? only : files.claim('schemas', first.name)
    const cycle = group.size > 1 || holds.get(first)?.includes(first) ? group : new Set<SharedType>()
    for (const shared of group) {
      const file = home ?? files.claim('schemas', shared.name)
      placed.push([shared, { ...(names.get(shared) as Placed), file, cycle }])
      for (const inner of holds.get(shared) ?? []) users.get(inner)?.add(file)
    }
  }
  return new Map(placed.reverse())
}
