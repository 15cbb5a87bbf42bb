import { type Fields, isPosition, isSize, paramKind } from '../../conventions/recognise/paging-params.js'
import type { Params } from '../../definition/types.js'
import { DecodeError } from '../../errors/index.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { formFields } from '../../formats/query-write.js'
import { resolveUrl, withParams } from '../../http/address.js'
import { isRead } from '../../http/call.js'
import type { Setup } from '../record/setup.js'
import { mergeParams } from './query-params.js'
import type { Route } from './routes.js'

/** The request for one page. An index by POST has its params as the body. */
export interface PageRequest extends Route {
  readonly body?: Params | undefined
}

/** The parameter that holds a page's place in a list that is paged by number or by offset. */
export interface Position {
  readonly name: string
  readonly value: number
  /** How many records one step of the value passes: 1 for an offset. */
  readonly stride: number
}

/** The request for a query's first page, with its params as the convention spells them. */
export function firstRequest(setup: Setup, route: Route, include: readonly string[], count: boolean): PageRequest {
  const inPath: Plain = {}
  const params: Plain = { ...route.params }
  for (const name of route.used ?? setup.settings.address.paramNames) {
    if (name in params) inPath[name] = params[name]
    delete params[name]
  }
  const names = include.map((path) => setup.shape.renamePath(path, 'wire'))
  const asked = setup.convention.listParams({ params, include: names, count }, setup.info)
  if (!isRead(route.method)) return { ...route, params: inPath, body: asked }
  return asked === params ? route : { ...route, params: { ...asked, ...inPath } }
}

const queryOf = (url: string): string => /\?(.*)/s.exec(url)?.[1] ?? ''

/** The parameters in a URL's query and in some params, by their flat names. */
export const fieldsOf = ({ settings }: Setup, url: string, params?: Params): Fields =>
  new Map([
    ...new URLSearchParams(queryOf(url)),
    ...formFields(params, settings.queryStyle).map(([name, value]): [string, string] => [name, String(value)]),
  ])

/** A body with these params, where the name `page[number]` is `number` inside `page`. */
export const bodyWith = (body: Params, params: Params): Params =>
  Object.entries(params).reduce((merged, [name, value]) => {
    const nested = (name.match(/[^[\]]+/g) ?? []).reduceRight((inner, key) => ({ [key]: inner }), value)
    return isPlain(nested) ? mergeParams(merged, nested) : merged
  }, body)

/** The request that a link or changed params lead to, from a request that was answered at `url`. */
export function requestFor(setup: Setup, from: PageRequest, url: string, next: string | URL | Params): PageRequest {
  const { method, used, prefix, body } = from
  const base = { method, used, prefix, body, linked: true }
  if (typeof next !== 'string' && !(next instanceof URL))
    return body
      ? { ...base, target: url, body: bodyWith(body, next) }
      : { ...base, target: withParams(url, next, setup.settings.queryStyle) }
  const target = resolveUrl(String(next), url)
  if (!target) throw new DecodeError('the link to the next page is not an http URL')
  return { ...base, target }
}

/** The fields of `after` that `before` lacks, or has with another value. */
export const changedFields = (before: Fields, after: Fields): [name: string, value: string][] =>
  [...after].filter(([name, value]) => before.get(name) !== value)

/**
 * A link that only moves the page or offset, with the params of `url` that it left out. Any other link stays as it is,
 * since a cursor may hold the filters itself, unless the reply says that its links are built on the bare `path`.
 */
export function withKeptParams(setup: Setup, link: string, url: string, path: string | undefined): string {
  const target = resolveUrl(link, url)
  if (!target) return link
  const linked = fieldsOf(setup, target)
  const moved = changedFields(fieldsOf(setup, url), linked).filter(([name]) => !isSize(name))
  const onlyMoves = moved.length > 0 && moved.every((field) => isPosition(...field))
  if (!onlyMoves && !link.startsWith(`${path}?`)) return target
  const left = queryOf(url)
    .split('&')
    .filter((field) => [...new URLSearchParams(field)].some((pair) => !linked.has(pair[0]) && !isPosition(...pair)))
  if (left.length === 0) return target
  const [here, there] = [new URL(url), new URL(target)]
  // The caller's params never go to another origin. A server behind a proxy often misnames its own.
  if (here.origin !== there.origin && here.pathname !== there.pathname) return target
  return `${here.origin}${there.pathname}?${[...left, queryOf(target)].join('&')}`
}

/** The position that the next request moves to from a page of `size` records, if it moves nothing else. */
export function positionOf(setup: Setup, before: Fields, after: Fields, size: number): Position | undefined {
  const [moved, ...others] = changedFields(before, after).filter(([name]) => !isSize(name))
  if (!moved || others.some(([name]) => paramKind(name)) || !/^\d+$/.test(moved[1])) return undefined
  const { paginate } = setup.convention
  const [name, value] = [moved[0], Number(moved[1])]
  const kind = typeof paginate === 'object' ? paginate.by : paramKind(name)
  const from = Number(before.get(name) ?? (kind === 'page' ? Math.min(value - 1, 1) : 0))
  if (kind === 'page' && value === from + 1) return { name, value, stride: size }
  return kind === 'offset' && value === from + size ? { name, value, stride: 1 } : undefined
}
