import { classNameOf } from '../../../names.js'
import { isReservedType } from '../../print/file-names.js'
import type { Operation } from '../read/operations.js'
import type { Resource } from '../resources/actions.js'
import { chainOf, isKey, type PathNode, paramsOf, wordsOf } from '../resources/paths.js'
import { sharedOf } from '../schemas/schema.js'
import { camel, firstFree, loose, singular, snake, splitWords } from '../words.js'

const MAX_WORDS = 7

const shortened = (words: string[]): string => words.slice(0, MAX_WORDS).join('_').slice(0, 60).replace(/_$/, '')
const startingWithLetter = (name: string, lead: string): string =>
  /^[a-z]/.test(name) ? name : snake(`${lead} ${name}`)

/** The words of an operationId, less a group before it, and less the path and verb that FastAPI puts after it. */
function idWords({ id = '', path, verb }: Operation): string[] {
  const appended = `${path.replace(/\W/g, '_')}_${verb.toLowerCase()}`
  return splitWords(id.endsWith(appended) ? id.slice(0, -appended.length) : id.replace(/.*[/.#]/, '')).filter(
    (word, at, all) => !(word === 'using' && at === all.length - 2) && all[at - 1] !== 'using',
  )
}

/** A resource's possible names, from the shortest: `comment`, `issue_comment`, `repo_issue_comment`. */
function pathNames({ node, member, singleton, word, parent }: Resource): string[] {
  const words = wordsOf(chainOf(node)).map((one, at, all) => (singleton && at === all.length - 1 ? one : singular(one)))
  // In `/plans/{plan}/{day}`, the parameter is all that names the inner resource.
  if (word === '' || (isKey(node) && parent?.member === node))
    words.push(snake(member?.params[0] ?? '').replace(/_id$/, ''))
  const joined = (from: number): string =>
    shortened([...new Set(words.slice(from).flatMap((one) => one.split('_')))].slice(-MAX_WORDS))
  return words.map((_, at) => startingWithLetter(joined(words.length - 1 - at), 'item'))
}

/** Gives each resource a name of its own, in snake case. Those with the most actions choose first. */
export function nameResources(resources: Resource[]): Map<Resource, string> {
  const weight = ({ actions, node }: Resource): number =>
    (actions.show ? 10 : 0) + Object.keys(actions).length - chainOf(node).length / 2
  const candidates = new Map(resources.map((resource) => [resource, pathNames(resource)]))
  const wanted = [...candidates.values()].map(([shortest]) => shortest)
  const taken = new Set<string>()
  const names = new Map<Resource, string>()
  for (const resource of resources.toSorted((a, b) => weight(b) - weight(a))) {
    const { actions, node, record, list, parent } = resource
    const [shortest = 'item', ...longer] = candidates.get(resource) ?? []
    const schema = sharedOf((record ?? list)?.type)?.name
    const isClear =
      (!parent && paramsOf(node).length === 0) ||
      (actions.show &&
        (schema === shortest || (!resource.singleton && wanted.indexOf(shortest) === wanted.lastIndexOf(shortest))))
    const byOperation = idWords(actions.show ?? actions.index ?? (actions.create as Operation)).slice(1)
    const options = [
      ...(isClear || longer.length === 0 ? [shortest] : []),
      ...longer,
      ...(byOperation.length > 0
        ? [startingWithLetter(singular(shortened(byOperation.slice(-MAX_WORDS))), 'item')]
        : []),
    ]
    const isTaken = (name: string): boolean => taken.has(loose(classNameOf(name))) || isReservedType(classNameOf(name))
    const name = firstFree(
      [...options, ...(isReservedType(classNameOf(shortest)) ? [`${shortest}_record`] : [])],
      isTaken,
      '_',
    )
    taken.add(loose(classNameOf(name)))
    names.set(resource, name)
  }
  return names
}

const VERB_WORDS: Readonly<Record<string, string>> = { POST: 'create', PUT: 'set', PATCH: 'update' }
/** What says nothing at the edge of a name, once the resource's own words are out of it. */
const FILLER = /^(a|an|the|for|of|by|in|to|from|on|with|and|or|id)$/

/** A name from the verb and the words of a path: `cancel`, `getStats`, `deleteLock`. */
function nameByPath({ verb }: Operation, node: PathNode, words: string[]): string[] {
  const withVerb = [VERB_WORDS[verb] ?? verb.toLowerCase(), ...words].join('_')
  const isCommand =
    verb === 'POST' && node.operations.length === 1 && words.length > 0 && !isKey(node) && !/[^s]s$/.test(withVerb)
  const params = node.params.map(snake).join('_and_')
  return [...(isCommand ? [words.join('_')] : []), withVerb, ...(params ? [`${withVerb}_by_${params}`] : [])]
}

const asNames = (candidates: string[]): string[] =>
  candidates.filter(Boolean).map((name) => camel(startingWithLetter(shortened(name.split('_')), 'call')))

/** A method's possible names, from the best. They leave out what the class's own name and path already say. */
export function methodNames(operation: Operation, node: PathNode, owner: Resource, ownerName: string): string[] {
  const ownChain = [...chainOf(owner.node), ...(owner.member ? chainOf(owner.member) : [])]
  const ownSteps = new Set(ownChain.map(({ step }) => step))
  const tail = wordsOf(chainOf(node).filter(({ step }) => !ownSteps.has(step)))
  const inTail = new Set(tail.flatMap(splitWords).map(singular))
  const said = [ownerName, ...ownChain.flatMap(({ step, params }) => [step, ...params]), ...operation.tags]
  const known = new Set(said.flatMap(splitWords).map(singular))
  const whole = idWords(operation)
  const words = whole.filter((word) => inTail.has(singular(word)) || !known.has(singular(word)))
  while (FILLER.test(words.at(-1) ?? '')) words.pop()
  // An id that is made of the verb and the path, as Stripe's and Django's are, says no more than they do.
  const isMechanical =
    words[0] === 'post' ||
    (words.length > 1 && /^(create|retrieve|read|list|update|destroy|delete)$/.test(words.at(-1) ?? ''))
  const byPath = nameByPath(operation, node, tail)
  const own = isMechanical
    ? ''
    : words.filter((word, at) => !(FILLER.test(word) && FILLER.test(words[at + 1] ?? ''))).join('_')
  return asNames([
    own,
    ...byPath.slice(0, tail.length > 0 ? undefined : 0),
    whole.join('_'),
    ...(tail.length > 0 ? [] : [`${byPath[0]}_${ownerName}`]),
  ])
}

/** A function's possible names, from the best. */
export function functionNames(operation: Operation, node: PathNode): string[] {
  const { id = '' } = operation
  const whole = /[/.#]/.test(id) ? splitWords(id).slice(-MAX_WORDS) : idWords(operation)
  return asNames([whole.join('_'), ...nameByPath(operation, node, wordsOf(chainOf(node)).slice(-3))])
}
