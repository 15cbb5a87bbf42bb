import type { Encoding } from '../http/settings.js'
import type { Action, Convention, ConventionOptions } from './convention.js'
import { rails } from './rails.js'
import { rest } from './rest.js'

/** The options of a site or model that bear on its convention. */
export interface ConventionChoice extends ConventionOptions {
  /**
   * How the API spells its paths, bodies, lists and errors: `rails`, the default, `rest`, `django`, `laravel`,
   * `jsonApi`, `odata`, or your own.
   */
  convention?: Convention | undefined
}

type Always = 'invalid' | 'nestedSuffix' | 'foreignKey' | 'batchParams' | 'listParams' | 'fullMessage'

/** A convention with the site's and the model's own options over it, and the defaults under it. */
export type ResolvedConvention = Omit<Convention, Always> & { [Name in Always]: NonNullable<Convention[Name]> } & {
  /** The options that the user gave. An option that is absent here was left to a default. */
  readonly chosen: ConventionChoice
  readonly methods: Readonly<Record<Action | 'exists' | 'read', string>>
  /** The verb to try first for a record of which only a part is known, where the user chose none for an update. */
  readonly partMethod: string | undefined
  /** The user chose a convention other than the default. */
  readonly isNamed: boolean
  /** The paths that `routes` states. */
  readonly paths: Readonly<Partial<Record<Action, string>>>
  /** An update sends what changed, not the whole record. */
  readonly sendsChanges: boolean
}

const OPTIONS = [
  'convention',
  'format',
  'suffix',
  'root',
  'update',
  'arrays',
  'invalid',
  'parseErrors',
  'envelope',
  'paginate',
  'routes',
] as const

/** Whether these options can change what `resolveConvention` gives. */
export const affectsConvention = (options: object): boolean => OPTIONS.some((name) => name in options)

const defined = <T extends object>(options: T | undefined): Partial<T> =>
  Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value !== undefined)) as Partial<T>

export function resolveConvention(options: ConventionChoice): ResolvedConvention {
  const chosen: ConventionChoice = defined(Object.fromEntries(OPTIONS.map((name) => [name, options[name]])))
  const { convention = rails, ...own } = chosen
  const merged = { ...rest, ...defined(convention), ...own }
  // An own option also wins over the convention's function that does the same job.
  if (own.envelope) merged.readList = merged.readRecord = undefined
  if (own.root) merged.writeBody = undefined
  const methods = {
    index: 'GET',
    show: 'GET',
    create: 'POST',
    update: String(merged.update).toUpperCase(),
    destroy: 'DELETE',
    exists: 'HEAD',
    read: 'GET',
  }
  const paths: Partial<Record<Action, string>> = {}
  for (const [action, route] of Object.entries({ ...defined(convention.routes), ...defined(own.routes) })) {
    const [, method, path] = /^(?:(\w+)\s+)?(.*)$/s.exec(String(route).trim()) ?? []
    if (method) methods[action as Action] = method.toUpperCase()
    paths[action as Action] = path as string
  }
  // A PUT of the changes alone would wipe the rest, whichever option chose that verb.
  const sendsChanges = own.update !== 'put' && methods.update !== 'PUT'
  const partMethod = convention === rails && !own.update && !paths.update ? 'PATCH' : undefined
  return {
    ...merged,
    chosen,
    isNamed: convention !== rails,
    methods,
    partMethod,
    paths,
    sendsChanges,
  } as ResolvedConvention
}

/** How a site's bodies and queries are written. */
export function encodingOf({ convention = rails, format, arrays }: ConventionChoice): Encoding {
  return {
    format: format ?? convention.format,
    mediaType: format ? undefined : convention.mediaType,
    arrays: arrays ?? convention.arrays ?? rest.arrays,
    spaces: convention.spaces ?? rest.spaces,
  }
}
