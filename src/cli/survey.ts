import { recogniseApi } from '../conventions/recognise/api.js'
import { ClientError, ConnectionError, Redirection, UnauthorizedAccess } from '../errors/index.js'
import { codecs } from '../formats/codecs.js'
import { pluralize } from '../formats/inflection.js'
import type { ModelOptions, SiteOptions } from '../model/record/options.js'
import type { ConventionName } from './conventions.js'
import type { GenerateFlags } from './generate/flags.js'
import { chooseConvention } from './generate/sample/convention.js'
import { wireKeyOf } from './generate/sample/describe.js'
import { pathOf, suffixOf } from './generate/sample/paths.js'
import { bodyOf, sampleUrl } from './generate/sample/sample-url.js'
import { fetchSource, type UrlSource } from './generate/source.js'
import { classNameOf } from './names.js'

/** What reads of an API have shown of it, for the console's models. */
export interface Survey {
  /** `undefined` where no read showed any. */
  convention: ConventionName | undefined
  /** By the model's name. One whose list did not answer has none. */
  models: Map<string, ModelOptions>
  /** Sentences for the user. */
  findings: string[]
}

interface Reader {
  url: URL
  flags: GenerateFlags
  log: SiteOptions['log']
}

/** Reads a path under the API's URL. It gives `undefined` where the API has no such path. */
async function read({ url, flags, log }: Reader, path: string): Promise<UrlSource | undefined> {
  const target = new URL(url)
  if (path) target.pathname = `${url.pathname.replace(/\/$/, '')}/${path}`
  try {
    return await fetchSource(target, flags, { log, retry: false })
  } catch (error) {
    if (error instanceof UnauthorizedAccess || !(error instanceof ClientError || error instanceof Redirection))
      throw error
    return undefined
  }
}

/** Looks for a model's list under each spelling of its path, Rails' first. */
async function findList(reader: Reader, name: string) {
  const { format = 'json', convention = 'rails' } = reader.flags
  const plural = pluralize(name)
  const spellings = [
    ...(convention === 'rails' ? [[plural, codecs[format].suffix]] : []),
    [plural, ''],
    [plural, '/'],
    [pluralize(classNameOf(name)), ''],
    [plural.replaceAll('_', '-'), ''],
  ] as [collection: string, suffix: string][]
  for (const [path, collection] of new Map(spellings.map((parts) => [parts.join(''), parts[0]]))) {
    const source = await read(reader, path)
    // A single-page app answers every unknown path with its own page.
    const body = source && (await bodyOf(source, reader.flags).catch(() => undefined))
    if (source && body) return { source, collection, data: body.data }
  }
  return undefined
}

async function surveyModel(reader: Reader, name: string, survey: Survey): Promise<void> {
  const flags = { ...reader.flags, convention: survey.convention, name, limit: 1 }
  let list = await findList({ ...reader, flags }, name)
  if (!list) return void survey.findings.push(`${classNameOf(name)}: its list was not found.`)
  if (!survey.convention) {
    const evidence = { path: list.source.url.pathname, headers: list.source.reply.headers, data: list.data }
    const { convention, finding } = chooseConvention(undefined, evidence)
    survey.convention = flags.convention = convention
    survey.findings.push(finding)
    // Some servers take Rails' extension too, or ignore it, but their own paths have none.
    if (convention !== 'rails' && /\.\w+$/.test(evidence.path))
      list = (await findList({ ...reader, flags }, name)) ?? list
  }
  const { source, collection } = list
  // A list with no records shows its path, and nothing more.
  const plan = await sampleUrl(source, flags).catch(() => undefined)
  if (!plan) return void survey.models.set(name, { collection, suffix: suffixOf(pathOf(source)) })
  const { suffix, envelope, options, paging } = plan
  survey.models.set(name, { collection, suffix, envelope, primaryKey: wireKeyOf(plan), ...options })
  if (paging) survey.findings.push(`${classNameOf(name)}: ${paging}`)
}

/** Works out an API's convention, and the paths and paging of these models, by reads alone. */
export async function surveyApi(
  url: URL,
  names: string[],
  flags: GenerateFlags,
  log: SiteOptions['log'],
): Promise<Survey> {
  const reader = { url, flags, log }
  const survey: Survey = { convention: flags.convention, models: new Map(), findings: [] }
  try {
    for (const name of names) await surveyModel(reader, name, survey)
    const root = survey.convention ? undefined : await read(reader, '')
    const data = root && (await bodyOf(root, flags).catch(() => undefined))?.data
    const shown = root && recogniseApi({ path: '', headers: root.reply.headers, data })
    if (shown) {
      survey.convention = shown.convention
      survey.findings.push(`Convention: ${shown.convention}, from ${shown.sign}.`)
    }
  } catch (error) {
    // The console is still of use, if only to see this failure again.
    if (!(error instanceof ConnectionError)) throw error
  }
  if (!survey.convention)
    survey.findings.push('Convention: rails, since no read showed one; --convention names another.')
  return survey
}
