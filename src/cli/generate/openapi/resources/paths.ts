import { PARAMETER } from '../../../../definition/path.js'
import { firstFree } from '../../../names.js'
import type { Operation } from '../read/operations.js'
import { commonest, singular, snake } from '../words.js'

/** One step of the document's paths. Paths that differ only in the names of their parameters share their nodes. */
export interface PathNode {
  readonly parent: PathNode | undefined
  /** With `{}` for each parameter: `/books`, `/{}`, `({})`, `:cancel`. */
  readonly step: string
  readonly children: Map<string, PathNode>
  readonly operations: Operation[]
  /** The names in code of the step's parameters. Every path through the node uses these. */
  params: string[]
}

const BRACES = /\{([^{}]*)\}/g
const STEP = /\/(?:[^/:(]|:(?![a-z]\w*$)|\((?!'?\{\}'?\)))*|\('?\{\}'?\)[^/]*|:\w+$/gi
/** Names that say nothing in a prefix, where the parameters of several resources stand together. */
const GENERIC = /^(id|pk|sid|gid|uuid|name|key|slug|code|number|collection)$/i

/** What ends a path without being a step of it. */
export const suffixOf = (path: string): string => /(?<=.)(\/|\.json)$/.exec(path)?.[0] ?? ''

/** The names that the document gives the parameters of a path. */
export const paramsIn = (path: string): string[] => Array.from(path.matchAll(BRACES), ([, name]) => name as string)

export const isKey = ({ step }: PathNode): boolean => /^(\/\{\}|\('?\{\}'?\))$/.test(step)
export const isWord = ({ step }: PathNode): boolean => /^\/[^{]+$/.test(step)
/** A step that only groups paths, as `/api` and `/v2` do. */
export const isNamespace = ({ step }: PathNode): boolean =>
  /^\/(apis?|rest|v?\d[\d._-]*((alpha|beta)\d*)?)$/i.test(step)

/** The nodes from the root's child down to this one. */
export const chainOf = (node: PathNode): PathNode[] => (node.parent ? [...chainOf(node.parent), node] : [])

export const isUnder = (node: PathNode, above: PathNode | undefined): boolean =>
  above !== undefined && chainOf(node).includes(above)

export const paramsOf = (node: PathNode): string[] => chainOf(node).flatMap(({ params }) => params)

/** The text of these steps as names in snake case, less parameters and namespaces. */
export const wordsOf = (nodes: PathNode[]): string[] =>
  nodes.flatMap((node) => (isNamespace(node) ? [] : snake(node.step) || []))

/**
 * A path as a route: `/books/:id`. A parameter that a colon cannot mark keeps its braces, and a colon that is text is
 * escaped where it would pass for a parameter.
 */
export function fillNames(path: string, names: readonly string[]): string {
  let count = 0
  return path.replace(PARAMETER, '%3A$1').replace(BRACES, (whole: string, _, at: number, text: string) => {
    const name = names[count++] as string
    const around = `${text.slice(Math.max(0, at - 2), at)}:${name}${text[at + whole.length] ?? ''}`
    return [...around.matchAll(PARAMETER)].some((match) => match[1] === name) && text[at + whole.length] !== '{'
      ? `:${name}`
      : `{${name}}`
  })
}

/** The names of the parameters down to a node. That of `member` is `id`. */
export const namesTo = (node: PathNode, member?: PathNode): string[] =>
  chainOf(node).flatMap((step) => (step === member ? ['id'] : step.params))

export const pathTo = (node: PathNode): string =>
  fillNames(
    chainOf(node)
      .map(({ step }) => step)
      .join(''),
    namesTo(node),
  )

const operationsUnder = (node: PathNode): Operation[] => [
  ...node.operations,
  ...[...node.children.values()].flatMap(operationsUnder),
]

function nameParams(node: PathNode, above: string[], isReserved: (name: string) => boolean): void {
  const count = paramsIn(node.step).length
  const operations = count > 0 ? operationsUnder(node) : []
  const inQueries = operations.flatMap(({ parameters }) => parameters.filter(({ place }) => place === 'query'))
  const taken = new Set([...above, ...inQueries.map(({ name }) => name)])
  for (let at = above.length; at < above.length + count; at++) {
    const given = operations.map(({ path }) => paramsIn(path)[at] as string)
    const usual = commonest(given.filter((name) => !GENERIC.test(name))) ?? (given[0] as string)
    const plain = /^[a-z]\w{0,60}$/i.test(usual) ? usual : snake(usual).replace(/^(?![a-z])/, 'param')
    const owner = singular(wordsOf(chainOf(node)).findLast((word) => /^[a-z]/.test(word)) ?? 'item')
    const name = GENERIC.test(plain) ? `${owner}_${plain.toLowerCase()}` : plain
    node.params.push(firstFree([name, `${name}_param`], (one) => taken.has(one) || isReserved(one)))
    taken.add(node.params.at(-1) as string)
  }
  for (const child of node.children.values()) nameParams(child, [...above, ...node.params], isReserved)
}

/** The operations, arranged by their paths. */
export class PathTree {
  readonly root: PathNode = { parent: undefined, step: '', children: new Map(), operations: [], params: [] }
  private readonly nodes = new Map<Operation, PathNode>()

  constructor(operations: Operation[], isReserved: (name: string) => boolean) {
    for (const operation of operations) {
      const { path } = operation
      const bare = path.slice(0, path.length - suffixOf(path).length).replace(BRACES, '{}')
      let node = this.root
      for (const step of bare === '/' ? [] : (bare.match(STEP) ?? [])) {
        const child = node.children.get(step) ?? { parent: node, step, children: new Map(), operations: [], params: [] }
        node.children.set(step, child)
        node = child
      }
      node.operations.push(operation)
      this.nodes.set(operation, node)
    }
    nameParams(this.root, [], isReserved)
  }

  nodeOf(operation: Operation): PathNode {
    return this.nodes.get(operation) as PathNode
  }

  /** An operation's path as a route, in which the parameter of `member` is `:id`. */
  routeOf(operation: Operation, member?: PathNode): string {
    return fillNames(operation.path, namesTo(this.nodeOf(operation), member))
  }
}
