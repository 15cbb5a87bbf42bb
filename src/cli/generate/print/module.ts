import { codecs } from '../../formats/codecs.js'
import { pluralize } from '../../formats/inflection.js'
import type { Access } from '../access.js'
import type { Inferred, Plan } from './plan.js'

/** Headers that say how to answer, and never who asks. */
const OPEN_HEADERS = /^(accept(-language)?|content-type|user-agent|.*-version)$/

const ENV_FUNCTION = `function env(name: string): string {
  const value = process.env[name]
  if (value === undefined) throw new Error(\`Set the environment variable \${name}\`)
  return value
}`

/** Escapes what cannot be seen, or would end a line. */
const visible = (text: string): string =>
  text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)

const quote = (text: string): string => `'${visible(text.replace(/['\\]/g, '\\$&'))}'`

/** Letters outside the Latin scripts are quoted, since each compiler knows its own edition of Unicode. */
function keyOf(name: string): string {
  if (name === '__proto__') return `[${quote(name)}]`
  return /^[a-z_$\xc0-\xd6\xd8-\xf6\xf8-\u024f][\w$\xc0-\xd6\xd8-\xf6\xf8-\u024f]*$/i.test(name) ? name : quote(name)
}

const block = (lines: string[]): string =>
  lines.length === 0 ? '{}' : `{\n${lines.join('\n').replace(/^/gm, '  ')}\n}`

function typeCode({ kind, item, fields, nullable, readonly, from }: Inferred): string {
  return [
    `t.${kind}(${item ? typeCode(item) : fields ? fieldsCode(fields) : ''})`,
    nullable ? '.nullable()' : '',
    readonly ? '.readonly()' : '',
    from === undefined ? '' : `.from(${quote(from)})`,
  ].join('')
}

function fieldsCode(fields: Readonly<Record<string, Inferred>>): string {
  return block(
    Object.entries(fields).map(
      ([name, type]) => `${keyOf(name)}: ${typeCode(type)},${type.note ? ` // ${type.note}` : ''}`,
    ),
  )
}

/** The site's options for getting in, and the environment variables that they read in place of each secret. */
function accessCode(access: Access | undefined): { lines: string[]; variables: string[] } {
  const variables: string[] = []
  const env = (name: string): string => {
    const words = name.toUpperCase().match(/[A-Z\d]+/g) ?? []
    const stem = ['API', ...words.filter((word) => word !== 'X' && word !== 'API')].join('_')
    let variable = stem
    for (let count = 2; variables.includes(variable); count++) variable = `${stem}_${count}`
    variables.push(variable)
    return `env(${quote(variable)})`
  }
  const option = (name: string, values: Record<string, string>, isOpen: (key: string, value: string) => boolean) => {
    const members = Object.entries(values).map(
      ([key, value]) => `${keyOf(key)}: ${isOpen(key, value) ? quote(value) : env(key)}`,
    )
    return members.length > 0 ? [`${name}: { ${members.join(', ')} },`] : []
  }
  const { scheme, headers = {}, params = {} } = access ?? {}
  const secrets = scheme === 'bearer' ? ['token'] : ['user', 'password']
  const lines = [
    ...(scheme ? [`auth: ${scheme}(${secrets.map(env).join(', ')}),`] : []),
    ...option('headers', headers, (key) => OPEN_HEADERS.test(key)),
    ...option('params', params, (key, value) => key === 'format' && Object.hasOwn(codecs, value)),
  ]
  return { lines, variables }
}

/** The module that declares a model. Only what differs from the defaults is written. */
export function print(plan: Plan): string {
  const { name, format, suffix, collection, singleton, primaryKey, envelope, sampled } = plan
  const { lines, variables } = accessCode(plan.access)
  const unless = (option: string, value: string | boolean | undefined, usual?: string | boolean): string[] =>
    value === undefined || value === usual ? [] : [`${option}: ${typeof value === 'string' ? quote(value) : value},`]
  const siteOptions = [
    ...unless('format', format, 'json'),
    ...unless('suffix', suffix, codecs[format].suffix),
    ...lines,
  ]
  const modelOptions = [
    ...unless('singleton', singleton, false),
    ...unless('collection', collection, singleton ? name : pluralize(name)),
    ...unless('primaryKey', primaryKey, 'id'),
    ...unless('envelope', envelope),
    `attributes: ${fieldsCode(plan.attributes)},`,
  ]
  const notes = [
    `Made by resourcery generate from ${sampled} ${sampled === 1 ? 'record' : 'records'}; others may differ.`,
    ...plan.notes,
    ...(primaryKey || singleton ? [] : ['No attribute looks like an id: set primaryKey to find or update records.']),
    ...(variables.length > 0 ? [`Set these environment variables: ${variables.join(', ')}.`] : []),
  ]
  const imports = [plan.access?.scheme, 'site', 't'].filter(Boolean).join(', ')
  const parts = [
    `${notes.map((note) => `// ${visible(note)}\n`).join('')}import { ${imports} } from 'resourcery'`,
    ...(variables.length > 0 ? [ENV_FUNCTION] : []),
    `export const api = site(${quote(plan.url)}${siteOptions.length > 0 ? `, ${block(siteOptions)}` : ''})`,
    `export class ${plan.className} extends api.model(${quote(name)}, ${block(modelOptions)}) {}`,
  ]
  return `${parts.join('\n\n')}\n`
}
