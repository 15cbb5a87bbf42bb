import { firstFree } from '../../../names.js'
import type { MethodPlan, ModelPlan, TypePlan } from '../../plan.js'
import type { Context } from '../context.js'
import type { Operation } from '../read/operations.js'
import type { Resource } from '../resources/actions.js'
import { namesTo, type PathNode, paramsIn } from '../resources/paths.js'
import { membersOf, type Schema, sharedOf, sizeOf, typeAt, unnamed } from '../schemas/schema.js'
import { camel, snake } from '../words.js'
import { differences, mediaHeaders, type Style } from './model.js'
import { arraysOf, fixedOf, queryOf } from './query.js'
import { isReservedVariable } from './reserved.js'

/** A type with more parts than this is given a name, to keep it out of the method's signature. */
const MAX_INLINE = 5

/** The class or module that a method stands in. */
export interface Home {
  /** The words that the names of its types start with. */
  name: string
  style: Style
  /** The headers that every call of it sends. */
  headers: Readonly<Record<string, unknown>>
  /** Set for a method of one record: the step of the path that is its id. */
  member?: PathNode | undefined
  /** The model whose records the method may answer with. */
  own?: [Resource, ModelPlan] | undefined
}

function named(type: Schema, name: string): Schema {
  if (sizeOf(type) <= MAX_INLINE) return type
  const { optional = false, nullable = false } = type
  return {
    kind: 'shared',
    optional,
    nullable,
    shared: { name, doc: undefined, type: { ...type, optional: false, nullable: false } },
  }
}

/** The query parameters of a call as one object, which is optional if they all are. */
export function paramsType(
  context: Context,
  operation: Operation,
  arrays: string | undefined,
  name: string,
): TypePlan | undefined {
  const fields = queryOf(context, operation, arrays)
  const types = Object.values(fields)
  if (types.length === 0) return undefined
  return named({ kind: 'object', fields, optional: types.every(({ optional }) => optional) }, `${name}_params`)
}

function bodyType({ schemas }: Context, { body }: Operation, name: string): TypePlan | undefined {
  if (!body) return undefined
  if (body.encoding === 'text') return { kind: 'string', optional: !body.required }
  if (body.encoding === 'bytes') return { kind: 'union', members: [{ kind: 'file' }, { kind: 'binary' }] }
  const type = schemas.read(body.schema, `${name}_body`)
  // Many documents forget `required` on a body whose own fields have it.
  const isNeeded = body.required || Object.values(unnamed(type).fields ?? {}).some(({ stated }) => stated?.required)
  return named({ ...type, nullable: false, optional: !isNeeded }, `${name}_body`)
}

function returnsOf({ schemas }: Context, operation: Operation, home: Home, name: string): MethodPlan['returns'] {
  const { reply, hasNoReply, mayBeEmpty, verb } = operation
  if (hasNoReply || verb === 'HEAD') return 'nothing'
  if (!reply) return 'unknown'
  if (reply.encoding === 'text' || reply.encoding === 'bytes')
    return { kind: reply.encoding === 'text' ? 'text' : 'binary' }
  const type = schemas.read(reply.schema, `${name}_result`)
  if (type.kind === 'json' || type.kind === 'binary') return 'unknown'
  const [resource, model] = home.own ?? []
  const isList = type.kind === 'array'
  const shared = sharedOf(isList ? type.item : typeAt(type, resource?.record?.path ?? []))
  // A record under a prefix is left as data: the reply may be of one under another prefix, and a save would miss it.
  const isOwn = shared && shared === sharedOf(resource?.record?.type) && !model?.prefix && !model?.singleton
  if (model && isOwn && !mayBeEmpty && !type.nullable && !(isList && model.envelope)) return { model, isList }
  return named({ ...type, optional: mayBeEmpty }, `${name}_result`)
}

function pathParamsOf(
  { tree, schemas }: Context,
  operation: Operation,
  member: PathNode | undefined,
): MethodPlan['pathParams'] {
  const names = namesTo(tree.nodeOf(operation), member)
  const given = paramsIn(operation.path)
  const variables: string[] = []
  return names.flatMap((name, at) => {
    if (at <= names.indexOf('id')) return []
    const type = schemas.read(
      operation.parameters.find((one) => one.place === 'path' && one.name === given[at])?.schema,
    )
    const { kind } = unnamed(type)
    const plain = camel(snake(name))
    variables.push(
      firstFree(
        [plain, `${plain}Value`],
        (one) => isReservedVariable(one) || (/(Schema|Api)$/.test(one) && one === plain) || variables.includes(one),
      ),
    )
    const scalar: TypePlan = ['integer', 'float', 'bigint', 'enum', 'string'].includes(kind)
      ? { ...type, nullable: false }
      : { kind: 'union', members: [{ kind: 'string' }, { kind: 'integer' }] }
    return [{ name, variable: variables.at(-1) as string, type: scalar }]
  })
}

/** An operation as a method or a function of this name. */
export function planMethod(context: Context, operation: Operation, name: string, home: Home): MethodPlan {
  const { body, reply, verb, doc, deprecated } = operation
  const typeName = [home.name, snake(name)].filter(Boolean).join('_')
  const arrays = arraysOf(context, [operation])
  const format = body && body.encoding !== 'text' && body.encoding !== 'bytes' ? body.encoding : undefined
  const isJsonText =
    format === 'json' &&
    membersOf(context.schemas.read(body?.schema)).some(({ kind }) => kind === 'string' || kind === 'enum')
  const fixed = fixedOf(context, operation)
  // The media types of the class's own actions are taken back where this call has the usual ones.
  const usualTypes = {
    ...('accept' in home.headers && { accept: 'application/json' }),
    ...('content-type' in home.headers && body && { 'content-type': body.mediaType }),
  }
  return {
    name,
    doc,
    deprecated,
    isStatic: !home.member,
    route: `${verb} ${context.tree.routeOf(operation, home.member)}`,
    pathParams: pathParamsOf(context, operation, home.member),
    body: bodyType(context, operation, typeName),
    query: paramsType(context, operation, arrays ?? home.style.arrays, typeName),
    fixedParams: fixed.params,
    fixedHeaders: differences({ ...usualTypes, ...mediaHeaders(context, reply, body), ...fixed.headers }, home.headers),
    requiredHeaders: fixed.requiredHeaders,
    options: { ...differences({ format, arrays }, home.style), ...(isJsonText && { format }) },
    returns: returnsOf(context, operation, home, typeName),
  }
}
