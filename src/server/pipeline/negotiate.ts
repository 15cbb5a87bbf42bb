import Negotiator from 'negotiator'
import { NotAcceptable } from '../../errors/index.js'
import { excerpt } from '../../formats/scalar.js'
import type { Representation } from '../representations/representation.js'
import type { Endpoint } from '../resources/endpoints.js'

/** Clients send few different headers, and reading one costs more than the rest of a request's routing. */
const remembered = new Map<string, string | undefined>()
const MAX_REMEMBERED = 500

function preferred(accept: string, types: string[]): string | undefined {
  const key = `${accept}\n${types}`
  if (!remembered.has(key)) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear()
    // `charset` and `version` do not narrow the type, though to the library any parameter does.
    const plain = accept.replace(/;\s*(?!q\s*=)[^\s;,=]+\s*=\s*(?:"[^"]*"|[^;,]*)/gi, '')
    const acceptable = new Negotiator({ headers: { accept: plain } }).mediaTypes(types)
    // A problem's type says how errors may come, so it picks the format only where nothing else does.
    remembered.set(key, acceptable.find((type) => !type.includes('/problem+')) ?? acceptable[0])
  }
  return remembered.get(key)
}

/** Picks by `?format=` or the suffix, else by `Accept`; among equals, the body's own format, else the first offered. */
export function negotiate(
  offered: readonly Representation[],
  named: string | undefined,
  accept: string | null,
  bodyFormat: string | undefined,
): Representation {
  const names = (): string => offered.map(({ name }) => name).join(', ')
  if (named !== undefined) {
    const found = offered.find(({ name }) => name === named.toLowerCase())
    if (!found) throw new NotAcceptable(`There is no format ${excerpt(named)} here; there are ${names()}`)
    return found
  }
  // Whoever posts a form and takes anything, as curl does, wants JSON back.
  const own = bodyFormat === 'xml' && offered.find(({ name }) => name === 'xml')
  const ranked = own ? [own, ...offered] : offered
  const first = ranked[0] as Representation
  if (!accept || accept === '*/*' || accept === first.mediaTypes[0]) return first
  const type = preferred(
    accept,
    ranked.flatMap(({ mediaTypes }) => mediaTypes),
  )
  const found = ranked.find(({ mediaTypes }) => mediaTypes.includes(type as string))
  if (!found)
    throw new NotAcceptable(`Accept allows none of ${offered.map(({ mediaTypes }) => mediaTypes[0]).join(', ')}`)
  return found
}

const versionIn = (header: string | null): string | undefined =>
  /;\s*version\s*=\s*"?([^\s";,]+)/i.exec(header ?? '')?.[1]

/** Of the versions that `Accept` allows, the most wanted that is served, else the most wanted. */
function acceptedVersion(accept: string | null, served: ReadonlySet<string | undefined>): string | undefined {
  if (!accept?.includes(',')) return versionIn(accept)
  const named = accept
    .split(',')
    .map((range) => ({ version: versionIn(range), weight: Number(/;\s*q\s*=\s*([\d.]+)/i.exec(range)?.[1] ?? 1) }))
    .filter(({ version, weight }) => version !== undefined && weight > 0)
    .sort((a, b) => b.weight - a.weight)
  return (named.find(({ version }) => served.has(version)) ?? named[0])?.version
}

/** The endpoints of the version that a request names; with none named, the unversioned ones, else the first declared. */
export function ofVersion(endpoints: readonly Endpoint[], { headers }: Request): readonly Endpoint[] {
  if (endpoints.every(({ route }) => !route.version)) return endpoints
  const versions = new Set(endpoints.map(({ route }) => route.version))
  const asked = acceptedVersion(headers.get('accept'), versions) ?? versionIn(headers.get('content-type'))
  if (asked !== undefined && !versions.has(asked))
    throw new NotAcceptable(
      `There is no version ${excerpt(asked)} here; there are ${[...versions].filter(Boolean).join(', ')}`,
    )
  const version = asked ?? (versions.has(undefined) ? undefined : endpoints[0]?.route.version)
  return endpoints.filter(({ route }) => route.version === version)
}
