import { fingerprint } from '../../formats/fingerprint.js'
import { camelCase } from '../../formats/inflection.js'
import { writeJson } from '../../formats/json-write.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import type { Exchange } from '../request/exchange.js'
import type { Host } from '../request/host.js'
import { routeNames } from '../resources/endpoints.js'
import { DEFAULT_TITLE } from '../resources/format-options.js'
import type { Served } from '../resources/served.js'
import { operationOf } from './operation.js'
import type { Refer } from './relations.js'
import { RecordSchemas } from './relations.js'
import { ERROR_SCHEMAS, NamedTypes } from './schemas.js'

/** The HTTP schemes that a 401 names. */
function schemesOf({ authenticators }: Host): string[] {
  const named = authenticators.flatMap(({ challenge }) => /^[\w-]+/.exec(challenge ?? '')?.[0].toLowerCase() ?? [])
  return authenticators.length > 0 && named.length === 0 ? ['bearer'] : [...new Set(named)]
}

function unused(taken: Set<string>, wanted: string): string {
  let name = wanted
  for (let count = 2; taken.has(name); count++) name = `${wanted}${count}`
  taken.add(name)
  return name
}

/** Files each schema once, under a name of its own: `Task`, `TaskCreate`, `PostComment`. */
function referrer(schemas: Plain): Refer {
  const taken = new Set(Object.keys(schemas))
  const names = new Map<Served, Record<string, string>>()
  return (served, suffix, schema) => {
    const { version } = served.options
    const words = camelCase(routeNames(served).member + (version ? `_v${version}` : '')).replace(/[^\w.-]/g, '_')
    const own = names.get(served) ?? {}
    names.set(served, own)
    if (own[suffix] === undefined) {
      // It has its name first, since the schema may lead back to it.
      own[suffix] = unused(taken, words.charAt(0).toUpperCase() + words.slice(1) + suffix)
      schemas[own[suffix]] = schema()
    }
    return { $ref: `#/components/schemas/${own[suffix]}` }
  }
}

/** Versions of one path are one operation, with a media type for each. Where two disagree, the first counts. */
function merge(into: Plain, more: Plain): void {
  for (const [key, value] of Object.entries(more)) {
    const held = into[key]
    if (isPlain(held) && isPlain(value) && key !== 'schema') merge(held, value)
    else into[key] ??= value
  }
}

/** The service as OpenAPI 3.1. */
export function describe({ host, base }: Exchange): Plain {
  const schemas: Plain = { ...ERROR_SCHEMAS }
  const named = new NamedTypes()
  const records = new RecordSchemas(referrer(schemas), named)
  const schemes = schemesOf(host)
  const security = schemes.map((scheme) => ({ [scheme]: [] }))
  const ids = new Set<string>()
  const paths: Record<string, Record<string, Plain>> = {}
  for (const endpoint of host.router.endpoints) {
    const { route, served } = endpoint
    const path = route.path.replace(/(?<=\/):(\w+)/g, '{$1}')
    const method = route.method.toLowerCase()
    const operation = operationOf(host, endpoint, records, named)
    if (served.options.public && schemes.length > 0) operation.security = [{}, ...security]
    paths[path] ??= {}
    const first = paths[path][method]
    if (first) merge(first, operation)
    else paths[path][method] = { ...operation, operationId: unused(ids, operation.operationId as string) }
  }
  const securitySchemes = Object.fromEntries(schemes.map((scheme) => [scheme, { type: 'http', scheme }]))
  const described = { security, paths, components: { schemas: { ...schemas, ...named.schemas }, securitySchemes } }
  return {
    openapi: '3.1.0',
    // It changes when, and only when, the description does.
    info: { title: host.options.title ?? DEFAULT_TITLE, version: fingerprint(writeJson(described)) },
    servers: [{ url: base }],
    ...described,
  }
}
