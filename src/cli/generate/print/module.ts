import { codecs } from '../../../formats/codecs.js'
import { mapValues } from '../../../formats/plain.js'
import type { Access } from '../../access.js'
import { Expression, type Options, type Plan } from '../plan.js'
import { call, group, itemsOf, render } from './layout.js'
import { printClass } from './model.js'
import { siteOptions, variableFor } from './site.js'
import { quote, visible } from './text.js'
import type { Names } from './types.js'

/** Headers that say how to answer, and never who asks. */
export const OPEN_HEADERS = /^(accept(-language)?|content-type|user-agent|.*-version)$/

const ENV_FUNCTION = `function env(name: string): string {
  const value = process.env[name]
  if (value === undefined) throw new Error(\`Set the environment variable \${name}\`)
  return value
}`

/** The site's options for getting in. They read an environment variable in place of each secret. */
function accessOptions(access: Access | undefined, variables: string[], names: Names): Options {
  const env = (secret: string): string => `env(${quote(variableFor(secret, variables))})`
  const hidden = (values: Record<string, string>, isOpen: (key: string, value: string) => boolean) =>
    Object.keys(values).length === 0
      ? undefined
      : mapValues(values, (value, key) => (isOpen(key, value) ? value : new Expression(env(key))))
  const { scheme, headers = {}, params = {} } = access ?? {}
  const secrets = scheme === 'bearer' ? ['token'] : ['user', 'password']
  return {
    auth: scheme && new Expression(`${names.library(scheme)}(${secrets.map(env).join(', ')})`),
    headers: hidden(headers, (key) => OPEN_HEADERS.test(key)),
    params: hidden(params, (key, value) => key === 'format' && Object.hasOwn(codecs, value)),
  }
}

/** The module that declares one model and its site. */
export function printModule(plan: Plan): string {
  const { singleton, primaryKey, sampled } = plan
  const imports = new Set(['site', 't'])
  const unshared = (): never => {
    throw new Error('a model that is printed alone cannot have shared types')
  }
  const names: Names = { library: (name) => imports.add(name) && name, builder: unshared, type: unshared }
  const variables: string[] = []
  const options = itemsOf({ ...siteOptions(plan, names), ...accessOptions(plan.access, variables, names) })
  const site = call('site', quote(plan.url), ...(options.length > 0 ? [group('object', options, true)] : []))
  const notes = [
    `Made by resourcery generate from ${sampled} ${sampled === 1 ? 'record' : 'records'}; others may differ.`,
    ...plan.notes,
    ...(primaryKey || singleton ? [] : ['No attribute looks like an id: set primaryKey to find or update records.']),
    ...(variables.length > 0 ? [`Set these environment variables: ${variables.join(', ')}.`] : []),
  ]
  const parts = [
    `${notes.map((note) => `// ${visible(note)}\n`).join('')}import { ${[...imports].sort().join(', ')} } from 'resourcery'`,
    ...(variables.length > 0 ? [ENV_FUNCTION] : []),
    render(['export const api = ', site]),
    printClass(plan, names),
  ]
  return `${parts.join('\n\n')}\n`
}
