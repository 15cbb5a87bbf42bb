import { resolveConvention } from '../../../../conventions/resolve.js'
import type { Plain } from '../../../../formats/plain.js'
import { django, jsonApi, laravel, odata, rails, rest } from '../../../../index.js'
import type { Access } from '../../../access.js'
import type { GenerateFlags } from '../../flags.js'
import type { ClientPlan, Credential } from '../../plan.js'
import { OPEN_HEADERS } from '../../print/module.js'
import { PLACEHOLDER_URL } from '../../sample/describe.js'
import type { Context } from '../context.js'
import { type Operation, readOperations } from '../read/operations.js'
import type { References } from '../read/references.js'
import { asObject, asText } from '../read/values.js'
import type { Report } from '../report.js'
import type { Resource } from '../resources/actions.js'
import { findResources, ownerOf } from '../resources/find.js'
import { PathTree } from '../resources/paths.js'
import { SchemaReader } from '../schemas/reader.js'
import { commonest, firstSentence, snake } from '../words.js'
import { Classes } from './classes.js'
import { addFunctions } from './functions.js'
import { differences, type Style, styleOf } from './model.js'
import { arraysOf, constantOf } from './query.js'
import { isRecordMember } from './reserved.js'
import { conventionOf, credentialsOf, habitsOf, serversOf, siteWideParameters, urlOf } from './site.js'

/** A document, and how it was got. */
export interface Source {
  document: Plain
  references: References
  /** Set where it was fetched. */
  fetched?: { url: URL; access: Access } | undefined
}

/** The options that most models have, and else the convention's. */
function usualStyle(
  context: Context,
  resources: Resource[],
  operations: Operation[],
): [usual: Style, ofConvention: Style] {
  const convention = { rails, rest, django, laravel, jsonApi, odata }[context.convention]
  const { suffix, root, update, arrays } = resolveConvention({ convention })
  const base = { suffix: suffix === true ? '.json' : suffix, format: 'json', root, update, arrays } as Style
  const styles = [
    ...resources.map((one) => styleOf(context, one)),
    ...operations.map((one) => ({ arrays: arraysOf(context, [one]) })),
  ]
  const most = Object.entries(base).map(([name, value]) => [
    name,
    commonest(styles.flatMap((one) => (one as Plain)[name] ?? [])) ?? value,
  ])
  // A root that is a model's own name is that model's alone.
  const usual: Style = Object.fromEntries(most)
  return [
    styles.filter((one) => (one as Style).root === usual.root).length > 1 ? usual : { ...usual, root: base.root },
    base,
  ]
}

/** The ways to sign in with which the document itself was fetched. */
const credentialsUsed = ({ scheme, headers, params }: Access): Credential[] => [
  ...(scheme ? [{ kind: scheme }] : []),
  ...Object.keys(headers)
    .filter((name) => !OPEN_HEADERS.test(name))
    .map((name) => ({ kind: 'header', name }) as const),
  ...Object.keys(params)
    .filter((name) => name !== 'format')
    .map((name) => ({ kind: 'query', name }) as const),
]

function siteUrlOf(
  { document, fetched }: Source,
  operations: Operation[],
  flags: GenerateFlags,
  report: Report,
): [url: string, stated: string | undefined] {
  const servers = serversOf(document, operations, fetched?.url)
  const stated = urlOf(servers, fetched?.url)
  const url = flags.url ?? stated ?? fetched?.url.origin
  if (url === undefined) report.guesses.push(['api', 'the document names no server: give its URL with --url'])
  return [url ?? urlOf(servers, new URL(PLACEHOLDER_URL)) ?? PLACEHOLDER_URL, stated]
}

/** Moves what every operation requires to the site: a constant as it is, and anything else as a secret. */
function takeSiteWide(context: Context, document: Plain, operations: Operation[], plan: ClientPlan): void {
  for (const parameter of siteWideParameters(operations)) {
    const { name, place } = parameter
    const version = /^api.?version$/i.test(name) ? asText(asObject(document.info).version) : undefined
    const value =
      constantOf(context, parameter) ?? asText(context.schemas.keywordsOf(parameter.schema).default) ?? version
    if (value === undefined) plan.credentials.push({ kind: place as 'header' | 'query', name })
    else if (place === 'header') plan.headers[name.toLowerCase()] = value
    else plan.params[name] = value
  }
  const sent = [
    ...plan.credentials.flatMap((one) => ('name' in one ? [`${one.kind} ${one.name}`] : [])),
    ...Object.keys(plan.headers).map((name) => `header ${name}`),
    ...Object.keys(plan.params).map((name) => `query ${name}`),
  ].map((text) => text.toLowerCase())
  for (const operation of operations)
    operation.parameters = operation.parameters.filter(
      ({ place, name }) => !sent.includes(`${place} ${name}`.toLowerCase()),
    )
}

/** Plans the client of a whole document. */
export function planClient(source: Source, flags: GenerateFlags, report: Report): ClientPlan {
  const { document, references, fetched } = source
  const operations = readOperations(document, references, report)
  const convention = flags.convention ?? conventionOf(operations)
  const requests = operations.flatMap(({ body, parameters }) => [
    body?.schema,
    ...parameters.map(({ schema }) => schema),
  ])
  const replies = operations.map(({ reply }) => reply?.schema)
  const schemas = new SchemaReader(references, { requests, replies }, habitsOf(document, convention), report)
  const [url, stated] = siteUrlOf(source, operations, flags, report)
  const credentials = credentialsOf(document, references, url, (text) => report.warnings.add(text))
  if (fetched?.url.origin === new URL(url).origin) credentials.push(...credentialsUsed(fetched.access))
  if (credentials.length === 0 && operations.some(({ statuses }) => statuses.includes('401'))) {
    credentials.push({ kind: 'bearer' })
    report.guesses.push(['api', 'the document names no way to sign in, so a bearer token is assumed'])
  }
  const plan: ClientPlan = {
    title: firstSentence(asObject(document.info).title),
    url,
    convention,
    format: 'json',
    credentials,
    headers: {},
    params: {},
    envPrefix: snake(flags.name ?? '').toUpperCase() || 'API',
    otherSites: {},
    models: [],
    functions: new Map(),
  }

  // An operation on another server is a function, since a model has one site.
  const serverOf = ({ servers }: Operation): string | undefined =>
    [urlOf(servers, fetched?.url)].find((own) => own !== stated)
  const tree = new PathTree(operations, isRecordMember)
  const context: Context = { tree, schemas, convention, report }
  for (const operation of operations.filter(serverOf)) operation.isVariant = true
  takeSiteWide(context, document, operations, plan)
  const found = findResources(context)
  const [usual, ofConvention] = usualStyle(context, found.resources, operations)
  plan.siteOptions = differences(usual, ofConvention)
  // The form format would ask for forms in return.
  if ([usual, ...found.resources.map((one) => styleOf(context, one))].some(({ format }) => format === 'form'))
    plan.headers.accept = 'application/json'

  const classes = new Classes(context, found.resources, usual)
  for (const resource of found.resources) classes.addAssociation(resource)
  for (const view of found.views) classes.addView(view)
  const done = new Set(report.reached.map(({ operation }) => operation))
  const loose: Operation[] = []
  for (const operation of operations.filter((one) => !done.has(one))) {
    const owner = serverOf(operation) ? undefined : ownerOf(context, found, operation)
    if (owner) classes.addMethod(operation, ...owner)
    else loose.push(operation)
  }
  addFunctions(context, plan, loose, usual, serverOf)
  plan.models = [...classes.models.values()]
  if (flags.url)
    for (const other of Object.values(plan.otherSites))
      report.guesses.push(['api', `--url does not move the calls to ${other}`])
  return plan
}
