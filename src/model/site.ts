import { encodingOf } from '../conventions/resolve.js'
import { checkOptions } from '../definition/option-rules.js'
import { isDefinition, RESOURCE_RULES, resource } from '../definition/resource.js'
import type { Definition, NoOthers, ParamNames, ResourceOptions } from '../definition/types.js'
import { checkedPath, isAbsolute } from '../http/address.js'
import { CALL_RULES, type CallOptions } from '../http/options.js'
import { type RequestSpec, send, sendForStream } from '../http/send.js'
import { Settings } from '../http/settings.js'
import type { Reply, StreamReply } from '../http/types.js'
import type { GivenParams, ModelClass } from './model-class.js'
import { reading } from './query/request.js'
import { needsData, returned } from './query/returns.js'
import { callRoute, diagnoseFor, type RouteOptions } from './query/route-call.js'
import {
  type ModelOptions,
  type Returned,
  type Returning,
  type Returns,
  SITE_RULES,
  type SiteOptions,
  VERB_RULES,
} from './record/options.js'
import { type Scope, widenScope } from './record/scope.js'
import { modelClass } from './statics.js'

type Nothing = Record<never, never>

/** What the compiler needs of a model's options. Leaving out the rest keeps functions out of declaration files. */
type Typed<Options> = {
  [Name in keyof Options as Name extends keyof ResourceOptions | 'params' ? Name : never]: Options[Name]
}

/** An API at one URL. It never changes, and printing it shows no secret. `Needs` names the `:parameters` its URL lacks. */
export class Site<Needs extends string = never> {
  /** Its URL, less credentials and query. */
  readonly url: string
  readonly #settings: Settings<SiteOptions>
  readonly #scope: Scope | undefined

  /** @internal */
  constructor(settings: Settings<SiteOptions>, scope?: Scope) {
    this.url = settings.address.origin + settings.address.path
    this.#settings = settings
    this.#scope = scope
    Object.freeze(this)
  }

  #spec(method: string, path: string, options: CallOptions | undefined, body?: unknown): RequestSpec {
    const target = isAbsolute(path) ? path : checkedPath(path)
    return { method, target, params: options?.params, options, body, diagnose: diagnoseFor(this.#settings) }
  }

  async #call(
    method: string,
    path: string,
    options?: CallOptions & Partial<Returning<Returns>>,
    body?: unknown,
  ): Promise<Reply> {
    checkOptions(options, VERB_RULES)
    const spec = this.#spec(method, path, options, body)
    const returns = options?.returns
    if (!returns) return send(this.#settings, spec)
    const reply = await send(this.#settings, { ...spec, dataIsDue: needsData(returns) })
    const caller = { settings: this.#settings, scope: this.#scope, siteScope: this.#scope }
    return {
      ...reply,
      data: reading(caller, method, reply, () => returned(returns, reply, caller, options.params ?? {})),
    }
  }

  /** Another site on the same connections. `headers` and `params` merge; other options replace. */
  with<const Given extends SiteOptions>(
    options: Given & NoOthers<Given, SiteOptions>,
  ): Site<Exclude<Needs, GivenParams<Given>>> {
    checkOptions(options, SITE_RULES)
    return new Site(this.#settings.with(options), widenScope(this.#scope, options))
  }

  /**
   * A model class to extend.
   * @example class Person extends api.model('person', { attributes: { name: t.string() } }) {}
   */
  model<const Options extends ModelOptions = Nothing>(
    name: string,
    options?: ModelOptions & Options & NoOthers<Options, ModelOptions>,
  ): ModelClass<Typed<Options>, Needs>
  /** A model class to extend, from a definition that `resource` made. */
  model<Defined extends ResourceOptions, const Options extends ModelOptions = Nothing>(
    definition: Definition<Defined>,
    options?: ModelOptions & Options & NoOthers<Options, ModelOptions>,
  ): ModelClass<Typed<Omit<Defined, keyof Options> & Options>, Needs>
  model(given: string | Definition, options: ModelOptions = {}): unknown {
    checkOptions(options, { ...RESOURCE_RULES, ...SITE_RULES })
    const part = (rules: object): ModelOptions =>
      Object.fromEntries(Object.entries(options).filter(([name]) => name in rules))
    const { name, ...defined } = isDefinition(given) ? given : { name: given }
    const definition = resource<ResourceOptions>(name, { ...defined, ...part(RESOURCE_RULES) })
    return modelClass(definition, this.#settings.with(part(SITE_RULES)), this.#scope)
  }

  /** Sends a GET to a path under the site, and decodes the reply. */
  get<const Given extends Returns>(
    path: string,
    options: CallOptions & Returning<Given>,
  ): Promise<Reply<Returned<Given>>>
  /** Sends a GET to a path under the site, and decodes the reply. */
  get<Data = unknown>(path: string, options?: CallOptions): Promise<Reply<Data>>
  get(path: string, options?: CallOptions): Promise<Reply> {
    return this.#call('GET', path, options)
  }

  /** Sends a HEAD to a path under the site. */
  async head(path: string, options?: CallOptions): Promise<Reply<undefined>> {
    checkOptions(options, CALL_RULES)
    return send(this.#settings, this.#spec('HEAD', path, options)) as Promise<Reply<undefined>>
  }

  /** Sends an OPTIONS to a path under the site. */
  options<const Given extends Returns>(
    path: string,
    options: CallOptions & Returning<Given>,
  ): Promise<Reply<Returned<Given>>>
  /** Sends an OPTIONS to a path under the site. */
  options<Data = unknown>(path: string, options?: CallOptions): Promise<Reply<Data>>
  options(path: string, options?: CallOptions): Promise<Reply> {
    return this.#call('OPTIONS', path, options)
  }

  /** Sends a DELETE to a path under the site. */
  delete<const Given extends Returns>(
    path: string,
    options: CallOptions & Returning<Given>,
  ): Promise<Reply<Returned<Given>>>
  /** Sends a DELETE to a path under the site. */
  delete<Data = unknown>(path: string, options?: CallOptions): Promise<Reply<Data>>
  delete(path: string, options?: CallOptions): Promise<Reply> {
    return this.#call('DELETE', path, options)
  }

  /** Data is encoded in the site's format, or as multipart if it holds a file. Text, bytes and streams go as they are. */
  post<const Given extends Returns>(
    path: string,
    body: unknown,
    options: CallOptions & Returning<Given>,
  ): Promise<Reply<Returned<Given>>>
  /** Sends a POST to a path under the site, with a body in the site's format. */
  post<Data = unknown>(path: string, body?: unknown, options?: CallOptions): Promise<Reply<Data>>
  post(path: string, body?: unknown, options?: CallOptions): Promise<Reply> {
    return this.#call('POST', path, options, body)
  }

  /** Sends a PUT to a path under the site, with a body in the site's format. */
  put<const Given extends Returns>(
    path: string,
    body: unknown,
    options: CallOptions & Returning<Given>,
  ): Promise<Reply<Returned<Given>>>
  /** Sends a PUT to a path under the site, with a body in the site's format. */
  put<Data = unknown>(path: string, body?: unknown, options?: CallOptions): Promise<Reply<Data>>
  put(path: string, body?: unknown, options?: CallOptions): Promise<Reply> {
    return this.#call('PUT', path, options, body)
  }

  /** Sends a PATCH to a path under the site, with a body in the site's format. */
  patch<const Given extends Returns>(
    path: string,
    body: unknown,
    options: CallOptions & Returning<Given>,
  ): Promise<Reply<Returned<Given>>>
  /** Sends a PATCH to a path under the site, with a body in the site's format. */
  patch<Data = unknown>(path: string, body?: unknown, options?: CallOptions): Promise<Reply<Data>>
  patch(path: string, body?: unknown, options?: CallOptions): Promise<Reply> {
    return this.#call('PATCH', path, options, body)
  }

  /**
   * Calls a route, and resolves to its data. `params` fills its `:parameters`, and the others go in the query.
   * @example await api.invoke('POST /jobs/:name/runs', { params: { name: 'nightly' }, body: { dry: true } })
   */
  invoke<const Given extends Returns>(route: string, options: RouteOptions & Returning<Given>): Promise<Returned<Given>>
  /** Calls a whole route, such as `'POST /books/:id/loans'`. */
  invoke<Data = unknown>(route: string, options?: RouteOptions): Promise<Data>
  invoke(route: string, options?: RouteOptions): Promise<unknown> {
    return callRoute({ settings: this.#settings, scope: this.#scope, siteScope: this.#scope }, route, options)
  }

  /** A GET whose body is read as it arrives, in constant memory and with no limit on its size. */
  async stream(path: string, options?: CallOptions): Promise<StreamReply> {
    checkOptions(options, CALL_RULES)
    return sendForStream(this.#settings, this.#spec('GET', path, options))
  }
}

/**
 * Connects to an API. The URL may hold `:parameters`, a user and password, and in a browser may be relative.
 * @example const api = site('https://api.example.com', { auth: bearer(token) })
 */
export function site<const Url extends string | URL, const Given extends SiteOptions = Nothing>(
  url: Url,
  options?: SiteOptions & Given & NoOthers<Given, SiteOptions>,
): Site<Exclude<ParamNames<Url>, GivenParams<Given>>> {
  checkOptions(options, SITE_RULES)
  return new Site(Settings.from<SiteOptions>(url, options ?? {}, encodingOf))
}
