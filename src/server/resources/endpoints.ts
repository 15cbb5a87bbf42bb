import { paramNames } from '../../definition/path.js'
import { singularize } from '../../formats/inflection.js'
import type { Handler } from './handler-types.js'
import { isOffered } from './relations.js'
import type { Served } from './served.js'
import type { ActionName, Route, ServeOptions, Verb } from './types.js'

/** One verb on one path. */
export interface Endpoint {
  readonly route: Route
  readonly served: Served
  /** The names of the path's `:parameters`, in order. */
  readonly params: readonly string[]
  /** Whether it acts on one stored record. */
  readonly onMember: boolean
  /** One of the seven, and not a custom action of the same name. */
  readonly isStandard: boolean
  /** The user's own. */
  readonly handler: Handler | undefined
}

/** Rails' names: `person_comments` for `/people/:person_id/comments`, `v2_task` for `/v2/tasks/:id`. */
function stemOf(path: string, ownSteps: number): string {
  const steps = path.split('/').slice(1, -ownSteps)
  const words = steps.flatMap((step, at) =>
    step.startsWith(':') ? [] : steps[at + 1]?.startsWith(':') ? singularize(step) : step,
  )
  return words.map((word) => `${word}_`).join('')
}

export function routeNames({
  definition,
  collectionPath,
  memberPath,
  plural,
}: Served): Record<'collection' | 'member' | 'blank', string> {
  const { name, singleton } = definition
  const tidy = (text: string): string =>
    text.replace(/\W/gu, (character) => (/\p{L}/u.test(character) ? character : '_'))
  const stem = stemOf(collectionPath, 1)
  return {
    // As in Rails, a name that is its own plural needs another for the list.
    collection: tidy(stem + (singleton ? name : plural === name ? `${plural}_index` : plural)),
    member: tidy(stemOf(memberPath, singleton ? 1 : 2) + name),
    blank: tidy(`new_${stem}${name}`),
  }
}

export function endpointsOf(served: Served): Endpoint[] {
  const { definition, options, collectionPath, memberPath } = served
  const names = routeNames(served)
  const endpoint = (
    name: string,
    method: Verb,
    path: string,
    action: string,
    onMember: boolean,
    handler?: Handler,
  ): Endpoint => ({
    route: Object.freeze({
      name,
      method,
      path,
      action,
      resource: definition.name,
      ...(options.version && { version: options.version }),
    }),
    served,
    params: paramNames(path),
    onMember,
    isStandard: !handler,
    handler: handler ?? options.actions?.[action as ActionName],
  })
  const standard = [
    ...(definition.singleton ? [] : [endpoint(names.collection, 'GET', collectionPath, 'index', false)]),
    endpoint(names.collection, 'POST', collectionPath, 'create', false),
    endpoint(names.blank, 'GET', `${collectionPath}/new`, 'new', false),
    endpoint(names.member, 'GET', memberPath, 'show', true),
    endpoint(`edit_${names.member}`, 'GET', `${memberPath}/edit`, 'edit', true),
    endpoint(names.member, 'PUT', memberPath, 'update', true),
    endpoint(names.member, 'PATCH', memberPath, 'update', true),
    endpoint(names.member, 'DELETE', memberPath, 'destroy', true),
  ]
  const isChosen = (action: ActionName): boolean => isOffered(options, action)
  // `edit` shows the record, so taking away `show` takes it too, unless it is asked for by name.
  const isServed = (action: ActionName): boolean =>
    isChosen(action) && (action !== 'edit' || Boolean(options.only) || isChosen('show'))
  const custom = (actions: ServeOptions['member'], name: string, path: string, onMember: boolean): Endpoint[] =>
    Object.entries(actions ?? {}).flatMap(([action, verbs]) =>
      Object.entries(verbs).map(([verb, handler]) =>
        endpoint(
          `${action.replaceAll('-', '_')}_${name}`,
          verb as Verb,
          `${path}/${action}`,
          action,
          onMember,
          handler,
        ),
      ),
    )
  return [
    ...standard.filter(({ route }) => isServed(route.action as ActionName)),
    ...custom(options.collection, names.collection, collectionPath, false),
    ...custom(options.member, names.member, memberPath, true),
    ...custom(options.new, names.blank, `${collectionPath}/new`, false),
  ]
}
