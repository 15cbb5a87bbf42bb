import type { Plain } from '../../../../formats/plain.js'
import { isHeaderName } from '../../../../http/headers.js'
import type { ConventionName } from '../../../conventions.js'
import type { Credential } from '../../plan.js'
import type { Operation, Parameter } from '../read/operations.js'
import type { References } from '../read/references.js'
import { upgradeSecuritySchemes, upgradeServers } from '../read/swagger.js'
import { asList, asObject, asText } from '../read/values.js'
import type { Habits } from '../schemas/reader.js'
import { commonest } from '../words.js'

/** The URL of the first server that has an http or https one, with the defaults of its variables. */
export function urlOf(servers: unknown[], base: URL | undefined): string | undefined {
  const urls = servers.map(asObject).flatMap(({ url, variables }) => {
    const filled = asText(url)?.replace(/\{([^{}]*)\}/g, (whole, name: string) => {
      const { default: usual, enum: listed } = asObject(asObject(variables)[name])
      return String(usual ?? asList(listed)[0] ?? whole)
    })
    const text = filled
      ?.replace(/^(?=[\w-]+(\.[\w-]+)+(:\d+)?(\/|$))/, '//')
      .replace(/^\/\//, `${base?.protocol ?? 'https:'}//`)
    return text !== undefined && !/[{}]/.test(text) && URL.canParse(text, base) ? [new URL(text, base)] : []
  })
  const found = urls.find(({ protocol }) => /^https?:$/.test(protocol))
  return found && found.origin + found.pathname.replace(/\/+$/, '').replace(/(?<=\W):/g, '%3A')
}

/** The servers of the whole document, or else those that most of its operations name. */
export function serversOf(document: Plain, operations: Operation[], base: URL | undefined): unknown[] {
  if (document.openapi === undefined) return upgradeServers(document, base?.protocol.slice(0, -1))
  const own = asList(document.servers)
  const usual = commonest(operations.map(({ servers }) => urlOf(servers, base)))
  return usual ? [{ url: usual }] : own
}

const isMost = <Item>(items: Item[], test: (item: Item) => unknown): boolean =>
  items.filter(test).length * 2 > items.length

export function conventionOf(operations: Operation[]): ConventionName {
  const replies = operations.flatMap(({ reply }) => reply ?? [])
  if (isMost(replies, ({ mediaType }) => mediaType.startsWith('application/vnd.api+json'))) return 'jsonApi'
  // The schema generators of Django REST framework end each operationId with the name of the view's action.
  const isDjangos = ({ id = '', path }: Operation): boolean =>
    path.endsWith('/') && /_(list|create|retrieve|read|update|destroy|delete)$/.test(id)
  return isMost(operations, isDjangos) && operations.some(({ id }) => /_(list|retrieve|read)$/.test(id ?? ''))
    ? 'django'
    : 'rest'
}

export function habitsOf(document: Plain, convention: ConventionName): Habits {
  const isFastApi = 'HTTPValidationError' in asObject(asObject(document.components).schemas)
  // Pydantic 1, under which FastAPI wrote OpenAPI 3.0, does not mark what may be null.
  return {
    repliesAreWhole: isFastApi || convention === 'django',
    optionalIsNull: isFastApi && /^3\.0/.test(String(document.openapi)),
  }
}

function credentialsIn(scheme: Plain, siteUrl: string): Credential[] {
  const type = String(scheme.type).toLowerCase()
  const name = asText(scheme.name)
  if (type === 'apikey') {
    const kind = (['header', 'query', 'cookie'] as const).find((place) => place === scheme.in)
    return kind && name && (kind === 'query' || isHeaderName(name)) ? [{ kind, name }] : []
  }
  if (type === 'http')
    return (['bearer', 'basic', 'digest'] as const)
      .filter((kind) => kind === String(scheme.scheme).toLowerCase())
      .map((kind) => ({ kind }))
  if (type !== 'oauth2' && type !== 'openidconnect') return []
  const given = asText(asObject(asObject(scheme.flows).clientCredentials).tokenUrl)
  const url = given && URL.canParse(given, `${siteUrl}/`) ? new URL(given, `${siteUrl}/`) : undefined
  const grant =
    url && /^https?:$/.test(url.protocol)
      ? [{ kind: 'oauth2', tokenUrl: url.origin + url.pathname + url.search } as const]
      : []
  return [{ kind: 'bearer' }, ...grant]
}

/** The ways to sign in that the document names. */
export function credentialsOf(
  document: Plain,
  references: References,
  siteUrl: string,
  warn: (text: string) => void,
): Credential[] {
  const schemes = {
    ...upgradeSecuritySchemes(document.securityDefinitions),
    ...asObject(asObject(document.components).securitySchemes),
  }
  return Object.entries(schemes).flatMap(([name, given]) => {
    let found: Credential[] = []
    try {
      found = credentialsIn(asObject(references.resolve(given)), siteUrl)
    } catch {}
    if (found.length === 0) warn(`The security scheme ${name} is left out, since the client has no such way to sign in`)
    return found
  })
}

/** The parameters that every operation of a sizeable API requires, such as a version or a tenant. */
export function siteWideParameters(operations: Operation[]): Parameter[] {
  const isIn = ({ name, place }: Parameter, { parameters }: Operation): boolean =>
    parameters.some((one) => one.required && one.name === name && one.place === place)
  return (operations.length < 3 ? [] : (operations[0]?.parameters ?? [])).filter(
    (parameter) =>
      (parameter.place === 'query' ||
        (parameter.place === 'header' && !/^(accept|content-type)$/i.test(parameter.name))) &&
      /version|key|token|auth|tenant|secret/i.test(parameter.name) &&
      operations.every((operation) => isIn(parameter, operation)),
  )
}
