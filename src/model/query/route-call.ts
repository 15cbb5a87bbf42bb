// The form of `invoke` that takes a whole route, such as `POST /books/:id/loans`.
import { validationErrors } from '../../conventions/invalid.js'
import { resolveConvention } from '../../conventions/resolve.js'
import { checkOptions, type OptionRules } from '../../definition/option-rules.js'
import { escapePath, fillPath, paramNames } from '../../definition/path.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { writeJson } from '../../formats/json-write.js'
import { charsetOf } from '../../formats/media-type.js'
import { own } from '../../formats/plain.js'
import { formFields } from '../../formats/query-write.js'
import { decodeText } from '../../formats/text.js'
import { checkedPath } from '../../http/address.js'
import { isRead } from '../../http/call.js'
import { send } from '../../http/send.js'
import type { Settings } from '../../http/settings.js'
import type { Diagnose } from '../../http/status-error.js'
import { INVOKE_RULES, type InvokeOptions, type Returns, SITE_RULES, type SiteOptions } from '../record/options.js'
import type { Setup } from '../record/setup.js'
import { reading } from './request.js'
import { needsData, returned } from './returns.js'

/** What `invoke` takes after a route. */
export interface RouteOptions extends InvokeOptions {
  /** How this call's body is written. Default: the site's format. */
  format?: 'json' | 'form' | 'multipart' | undefined
  /** How this call writes a list in its query or form. Default: the site's way. */
  arrays?: 'brackets' | 'repeat' | 'comma' | 'indices' | undefined
}

const ROUTE_RULES: OptionRules = {
  ...INVOKE_RULES,
  format: [(value) => /^(json|form|multipart)$/.test(value), "'json', 'form' or 'multipart'"],
  arrays: SITE_RULES.arrays as OptionRules[string],
}

/** Whether `invoke` was given a route, and not a method and a name. */
export const isRoute = (first: unknown): boolean => typeof first === 'string' && /\s/.test(first)

/** Fills a path's parameters, and gives their names. `{name}` marks one where a colon cannot, as in `/file{number}`. */
function fill(path: string, values: Params): [target: string, used: string[]] {
  const parts = path.split(/\{(\w+)\}/).map((part, at) => (at % 2 === 1 ? `/:${part}` : part))
  const filled = parts.map((part, at) => fillPath(part, values, 'invoke').slice(at % 2))
  return [checkedPath(escapePath(filled.join(''))), parts.flatMap(paramNames)]
}

function bodyFor({ body, format }: RouteOptions, { queryStyle }: Settings): unknown {
  // Text would otherwise go as it is.
  if (format === 'json' && typeof body === 'string') return writeJson(body)
  if (format !== 'multipart' || body === undefined) return body
  const form = new FormData()
  for (const [name, value] of formFields(body, queryStyle)) form.append(name, value)
  return form
}

/** Reads the validation errors of a call that is about no model. Only a failure needs the convention. */
export const diagnoseFor =
  ({ options }: Settings<SiteOptions>): Diagnose =>
  async (status, body) => ({ errors: await validationErrors(resolveConvention(options), status, body) })

/** Calls a route under the site's URL. `known` has a record's values for its parameters. No key is renamed or unwrapped. */
export async function callRoute(
  caller: Pick<Setup, 'settings' | 'scope' | 'siteScope'>,
  route: string,
  options: RouteOptions & { returns?: Returns | undefined } = {},
  known: Params = {},
): Promise<unknown> {
  checkOptions(options, ROUTE_RULES)
  const [, verb, path] = /^([a-z]+) +(\/.*)$/is.exec(route) ?? []
  if (!verb || !path) throw new UsageError("A route is a method and a path, as in invoke('POST /books/:id/loans')")
  const { format, arrays, params = {}, returns } = options
  const base = caller.settings
  const accept = base.headers.accept ?? base.codec.mediaType
  const encoding = {
    ...(arrays && { arrays }),
    ...(format && format !== 'multipart' && { format, headers: { accept } }),
  }
  const settings = arrays || format ? base.with(encoding) : base
  const given = Object.entries(params).filter(([, value]) => value !== undefined)
  // The path's `:id` is the record's own, so a parameter of that name belongs to the query.
  const id = own(known, 'id')
  const values = { ...settings.params, ...known, ...Object.fromEntries(given), ...(id !== undefined && { id }) }
  const [target, names] = fill(path, values)
  const used = names.filter((name) => name !== 'id' || id === undefined)
  const inSite = Object.fromEntries(settings.address.paramNames.map((name) => [name, own(values, name)]))
  const method = verb.toUpperCase()
  const kind = returns && 'spec' in returns ? returns.spec.kind : undefined
  const isRaw = kind === 'text' || kind === 'binary'
  const reply = await send(settings, {
    method,
    target,
    params: { ...params, ...inSite },
    used,
    options,
    body: bodyFor(options, settings),
    unsafe: !isRead(method),
    dataIsDue: needsData(returns),
    isRaw,
    diagnose: diagnoseFor(base),
  })
  return reading(caller, method, reply, () => {
    if (kind === 'text') return decodeText(reply.data as Uint8Array, charsetOf(reply.headers.get('content-type') ?? ''))
    return returns && !isRaw ? returned(returns, reply, caller, values) : reply.data
  })
}
