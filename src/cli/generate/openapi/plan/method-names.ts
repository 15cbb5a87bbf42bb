import type { Operation } from '../read/operations.js'
import type { Resource } from '../resources/actions.js'
import { chainOf, isKey, type PathNode, wordsOf } from '../resources/paths.js'
import { camel, loose, singular, snake, splitWords } from '../words.js'

const MAX_LENGTH = 70
const VERB_WORDS: Readonly<Record<string, string>> = { POST: 'create', PUT: 'set', PATCH: 'update' }
/** What says nothing at the end of a name. */
const FILLER = /^(a|an|the|for|of|by|in|to|from|on|with|and|or|id)$/
const COMMAND = /^(add|remove|set|delete|verify|capture|cancel|send|search|validate|import|export|sync)(_|$)/
const VIEW_ACTION = /^(create|retrieve|read|list|update|destroy|delete)$/

/** The words of an operationId, less what FastAPI and Springfox put after them: the path and the verb. */
function idWords({ id = '', path, verb }: Operation): string[] {
  const appended = `${path.replace(/\W/g, '_')}_${verb.toLowerCase()}`
  const own = id.endsWith(appended) ? id.slice(0, -appended.length) : id.replace(/Using[A-Z]+(_\d+)?$/, '')
  return splitWords(own)
}

/** Names from the verb and the words of a path: `cancel`, `getStats`, `deleteLock`. */
function namesByPath({ verb }: Operation, node: PathNode, words: string[]): string[] {
  const withVerb = [VERB_WORDS[verb] ?? verb.toLowerCase(), ...words].join('_')
  const isCommand =
    verb === 'POST' &&
    !isKey(node) &&
    (COMMAND.test(words.at(-1) ?? '') || (node.operations.length === 1 && !/[^s]s$/.test(withVerb)))
  const params = node.params.map(snake).join('_and_')
  return [isCommand ? words.join('_') : '', withVerb, params && `${withVerb}_by_${params}`]
}

const asNames = (candidates: string[]): string[] =>
  candidates.filter(Boolean).map((name) => camel(name.slice(0, MAX_LENGTH).replace(/^(?![a-z])/, 'call_')))

/** The words less the first run of them that spells a name, in the singular or the plural. The first is the verb. */
function without(words: string[], name: string): string[] {
  const wanted = loose(singular(snake(name)))
  for (let from = 1; from < words.length; from++)
    for (let to = from + 1; to <= words.length; to++)
      if (singular(words.slice(from, to).join('')) === wanted) return words.toSpliced(from, to - from)
  return words
}

/** A method's possible names, from the best. They leave out what the class's own name and path already say. */
export function methodNames(operation: Operation, node: PathNode, owner: Resource, ownerName: string): string[] {
  const { verb, tags, id = '' } = operation
  const ownChain = [...chainOf(owner.node), ...(owner.member ? chainOf(owner.member) : [])]
  const ownSteps = new Set(ownChain.map(({ step }) => step))
  const tail = wordsOf(chainOf(node).filter(({ step }) => !ownSteps.has(step)))
  const known = new Set([ownerName, ...ownSteps, ...tags].flatMap(splitWords).map(singular))
  // An id may start with a group, as `issues/lock` and `droplets_list_backups` do.
  const whole = idWords({ ...operation, id: id.replace(/.*[/.#]/, '') })
  const start = whole.findIndex((word) => !known.has(singular(word)) || tail[0]?.startsWith(word) || /[/.#]/.test(id))
  const said = [
    ownerName,
    owner.word,
    ...tags.filter((tag) => !tail.some((step) => loose(singular(step)) === loose(singular(snake(tag))))),
  ]
  const words = said
    .reduce(without, whole.slice(start < 0 ? whole.length : start))
    .filter((word, at, all) => word !== 'id' || all[at - 1] === 'by')
  while (FILLER.test(words.at(-1) ?? '')) words.pop()
  // An id that is made of the verb and the path, as Stripe's and Django's are, says no more than they do.
  const isMechanical =
    /^(post|put)$/.test(words[0] ?? '') ||
    (tail.length > 0 && words.length > 1 && VIEW_ACTION.test(words.at(-1) as string))
  const own = isMechanical ? '' : words.join('_')
  if (tail.length > 0) return asNames([own, ...namesByPath(operation, node, tail), whole.join('_')])
  const plain = verb === 'PUT' ? 'replace' : verb.toLowerCase()
  const byVerb = node === owner.node && !owner.singleton && verb !== 'POST' ? `${plain}_all` : plain
  return asNames([own, operation.isVariant ? whole.join('_') : '', byVerb, `${plain}_${ownerName}`])
}

/** A function's possible names, from the best. */
export function functionNames(operation: Operation, node: PathNode): string[] {
  const words = idWords(operation)
  const byPath = namesByPath(operation, node, wordsOf(chainOf(node)).slice(-4))
  return asNames([words[0] === 'post' && !operation.isVariant ? '' : words.join('_'), ...byPath])
}
