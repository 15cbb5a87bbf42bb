import { Expression, type ListPlan, type MethodPlan, type ModelPlan, type Options, type TypePlan } from '../plan.js'
import { type Code, call, group, type Item, itemsOf, listOf, literal, render } from './layout.js'
import { docComment, quote } from './text.js'
import { builderCode, type Names, typeCode } from './types.js'

/** How a module of a whole client refers to the others. */
export interface ClientNames extends Names {
  model(model: ModelPlan): string
  /** An export of api.ts. */
  api(name: string, isType?: boolean): string
}

interface Parameter {
  name: string
  type: Code
  optional: boolean
}

const parameterOf = (name: string, type: TypePlan | undefined, names: Names): Parameter[] =>
  type ? [{ name, type: typeCode(type, names), optional: type.optional ?? false }] : []

/** A parameter can be left out only if all after it can be. */
const parameterList = (parameters: Parameter[], more: Code[] = []): Code =>
  listOf('arguments', [
    ...parameters.map(({ name, type, optional }, at): Code => {
      if (!optional) return [`${name}: `, type]
      return parameters.slice(at).every((one) => one.optional)
        ? [`${name}?: `, type]
        : [`${name}: `, type, ' | undefined']
    }),
    ...more,
  ])

/** The `params` of a call: what is fixed, then the caller's query, then the path's values. */
function paramsItems(fixed: Options, query: TypePlan | undefined, inPath: MethodPlan['pathParams'] = []): Item[] {
  const before = itemsOf(fixed)
  const after = inPath.map(({ name, variable }) => ({ code: name === variable ? name : `${name}: ${variable}` }))
  if (before.length + after.length === 0) return query ? [{ code: 'params' }] : []
  return [{ code: ['params: ', group('object', [...before, ...(query ? [{ code: '...params' }] : []), ...after])] }]
}

/** The type of a result, where it is short. The compiler infers the others from `returns`. */
function resultType(returns: MethodPlan['returns'], names: ClientNames): Code | undefined {
  if (typeof returns === 'string') return returns === 'nothing' ? 'void' : 'unknown'
  if ('model' in returns) return names.model(returns.model) + (returns.isList ? '[]' : '')
  const { fields, members } = returns.item ?? returns
  return fields || members || returns.item?.item
    ? undefined
    : [typeCode(returns, names), returns.optional ? ' | undefined' : '']
}

function returnsItems(returns: MethodPlan['returns'], names: ClientNames): Item[] {
  if (typeof returns === 'string') return []
  if (!('model' in returns)) return [{ code: ['returns: ', builderCode(returns, names)] }]
  const name = names.model(returns.model)
  return [{ code: `returns: ${returns.isList ? `[${name}]` : name}` }]
}

function block(head: Code, statement: Code, indent: string, doc: string | undefined): string {
  return `${render([head, ' {'], indent, doc)}\n${render(statement, `${indent}  `)}\n${indent}}`
}

/** An operation as a method of a class, or as a function. */
export function printMethod(method: MethodPlan, names: ClientNames, isFunction: boolean): string {
  const { name, pathParams, body, query, fixedHeaders, requiredHeaders, returns } = method
  const headersType = listOf(
    'typeLiteral',
    requiredHeaders.map((header) => `${quote(header)}: string`),
  )
  const needsHeaders = requiredHeaders.length > 0
  const optionsType = [names.api('RequestOptions', true), needsHeaders ? [' & { headers: ', headersType, ' }'] : '']
  const parameters = [
    ...pathParams.flatMap(({ variable, type }) => parameterOf(variable, { ...type, optional: false }, names)),
    ...parameterOf('body', body, names),
    ...parameterOf('params', query, names),
    { name: 'options', type: optionsType, optional: !needsHeaders },
  ]
  const headers = [...itemsOf(fixedHeaders), { code: `...options${needsHeaders ? '' : '?'}.headers` }]
  const items = [
    ...(body ? [{ code: 'body' }] : []),
    ...paramsItems(method.fixedParams, query, pathParams),
    ...(headers.length > 1 ? [{ code: ['headers: ', group('object', headers)] }] : []),
    ...itemsOf(method.options),
    ...returnsItems(returns, names),
  ]
  const options = items.length > 0 ? group('object', [{ code: '...options' }, ...items]) : 'options'
  const isVoid = returns === 'nothing'
  const result = resultType(returns, names)
  const head = [
    isFunction ? 'export ' : method.isStatic ? 'static ' : '',
    isVoid ? 'async ' : '',
    isFunction ? `function ${name}` : name,
    parameterList(parameters, isFunction ? [`site = ${names.api(method.site ?? 'api')}`] : []),
    result ? [': Promise<', result, '>'] : '',
  ]
  const invoke = call(`${isFunction ? 'site' : 'this'}.invoke`, quote(method.route), options)
  return block(
    head,
    [isVoid ? 'await ' : 'return ', invoke],
    isFunction ? '' : '  ',
    docComment(method.doc, method.deprecated),
  )
}

/** A `save` whose updates have a media type of their own, such as a merge patch's. */
export function printSave(mediaType: string, names: ClientNames): string {
  const options = `${names.library('SaveOptions', true)} & ${names.api('RequestOptions', true)}`
  return [
    `  override save(options?: ${options}): Promise<boolean> {`,
    `    const headers = { 'content-type': ${quote(mediaType)}, ...options?.headers }`,
    '    return super.save(this.isNew ? options : { ...options, headers })',
    '  }',
  ].join('\n')
}

/** An association, or a static method that lists the model's records from another path. */
export function printList(list: ListPlan, names: ClientNames): string {
  const { name, kind, query, overrides = {} } = list
  const model = names.model(list.model)
  const stated = Object.entries(overrides).map(([option, value]) => [option, value ?? new Expression('undefined')])
  const derived = (base: string): Code =>
    stated.length > 0 ? call(`${base}.with`, literal(Object.fromEntries(stated))) : base
  const items = [...itemsOf(list.options), ...paramsItems(list.fixedParams ?? {}, query)]
  const options = items.length > 0 ? [group('object', items)] : []
  const result = kind === 'hasOne' ? `Promise<${model} | null>` : `${names.library('Query', true)}<${model}>`
  const head = [
    kind === 'all' ? `static ${name}` : name,
    parameterList(parameterOf('params', query, names)),
    `: ${result}`,
  ]
  const statement =
    kind === 'all' ? [derived('this'), call('.all', ...options)] : call(`this.${kind}`, derived(model), ...options)
  return block(head, ['return ', statement], '  ', docComment(list.doc))
}
