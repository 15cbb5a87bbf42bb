import { classNameOf, firstFree } from '../../../names.js'
import { isReservedType } from '../../print/file-names.js'
import type { Resource } from '../resources/actions.js'
import { chainOf, isKey, isNamespace, paramsOf } from '../resources/paths.js'
import { sharedOf } from '../schemas/schema.js'
import { loose, pascal, singular, snake } from '../words.js'

const MAX_LENGTH = 60

/** The names of a resource's steps. One that stands for a record is in the singular. */
function stepsOf({ node, member, singleton, parent }: Resource): string[] {
  const chain = chainOf(node)
  const steps = chain.flatMap((step, at) => {
    const next = chain[at + 1]
    const name = isNamespace(step) ? '' : snake(step.step)
    // `/user` beside `/users/{name}` is the user who is signed in.
    const plural = step.parent?.children.get(`${step.step}s`)
    if (
      !(next && isKey(next)) &&
      step.operations.length > 0 &&
      [...(plural?.children.values() ?? [])].some(isKey) &&
      paramsOf(step).length === 0 &&
      (next || singleton)
    )
      return `current_${name}`
    return (next ? isKey(next) : !singleton) ? singular(name) || [] : name || []
  })
  // In `/plans/{plan}/{day}`, the parameter is all that names the inner resource.
  const isUnnamed = steps.length === 0 || (isKey(node) && parent?.member === node)
  return isUnnamed ? [...steps, snake(member?.params[0] ?? '').replace(/_id$/, '') || 'item'] : steps
}

/** A resource's possible names, from the shortest: `comment`, `issue_comment`, `repo_issue_comment`. */
function pathNames(resource: Resource): string[] {
  const names: string[] = []
  for (const step of stepsOf(resource).reverse()) {
    const last = names.at(-1)?.split('_') ?? []
    const added = step.split('_').filter((word) => !last.some((other) => singular(other) === singular(word)))
    names.push([...added, ...last].join('_'))
  }
  return names
}

const usable = (name: string): string =>
  (name.length > MAX_LENGTH ? name.slice(-MAX_LENGTH).replace(/^[^_]*_/, '') : name).replace(/^(?![a-z])/, 'item_')

/** The names that suit a resource, from the best. `isShared` says whether another resource's path gives a name too. */
function candidatesOf(resource: Resource, names: string[], isShared: (name: string) => boolean): string[] {
  const { actions, node, record, list, parent, singleton } = resource
  const schema = sharedOf((record ?? list)?.type)?.name ?? ''
  const isTopLevel = !parent && paramsOf(node).length === 0
  // What is only a list or a setting of its parent is named after the parent.
  const least = parent && (singleton || !actions.show) ? Math.min(names.length - stepsOf(parent).length, 3) : 0
  const fitting = names.slice(Math.min(Math.max(least, 0), names.length - 1))
  const shortest = names[0] as string
  const whole = names.at(-1) as string
  const version = snake(chainOf(node).findLast(isNamespace)?.step ?? '')
  // The schema's name shows where the words of a path such as `/configmaps` part.
  const spelt = (name: string): string => (loose(name) === loose(schema) ? schema : name)
  return [
    ...(actions.show ? names.filter((name) => loose(name) === loose(schema)) : []),
    ...(!actions.show && isTopLevel && isShared(shortest) && loose(shortest) === loose(schema)
      ? [`listed_${schema}`]
      : []),
    ...fitting.filter((name) => !isShared(name)),
    ...(isTopLevel ? fitting : [whole]),
    ...(/\d/.test(version) && actions.show ? [`${version}_${spelt(shortest)}`] : []),
    singleton ? `current_${whole}` : actions.show ? `${whole}_record` : `listed_${spelt(whole)}`,
  ]
    .map(spelt)
    .map(usable)
}

/** Gives each resource a name of its own, in snake case. Collections with the most actions choose first. */
export function nameResources(resources: Resource[]): Map<Resource, string> {
  const weight = ({ actions, node, singleton }: Resource): number =>
    (actions.show && !singleton ? 10 : 0) + Object.keys(actions).length - chainOf(node).length / 2
  const byPath = new Map(resources.map((resource) => [resource, pathNames(resource)]))
  // A mere list does not take a name from a resource whose records can be found.
  const claims = new Map<string, Resource[]>()
  for (const [resource, names] of byPath)
    for (const name of new Set(names)) claims.set(name, [...(claims.get(name) ?? []), resource])
  const taken = new Set<string>()
  const chosen = new Map<Resource, string>()
  for (const resource of resources.toSorted((a, b) => weight(b) - weight(a))) {
    const names = byPath.get(resource) as string[]
    const isShared = (name: string): boolean =>
      (claims.get(name) ?? []).some((other) => other !== resource && (other.actions.show || !resource.actions.show))
    const isTaken = (name: string): boolean => taken.has(loose(classNameOf(name))) || isReservedType(pascal(name))
    const name = firstFree(candidatesOf(resource, names, isShared), isTaken, '_')
    taken.add(loose(classNameOf(name)))
    chosen.set(resource, name)
  }
  return chosen
}
