import { type ClientPlan, type Credential, Expression, type Options } from '../plan.js'
import { Imports, LIBRARY } from './imports.js'
import { type Code, call, group, itemsOf, literal, render } from './layout.js'
import { siteOptions, variableFor } from './site.js'
import { docComment, quote } from './text.js'
import type { Names } from './types.js'

export const API_FILE = 'api.ts'

// This spelling compiles without Node's types, and runs in a browser.
const ENV = 'const env = (globalThis as { process?: { env: Record<string, string | undefined> } }).process?.env ?? {}'

const REQUEST_OPTIONS = `/** What every method and function takes after its own arguments. */
export type RequestOptions = Omit<CallOptions, 'params' | 'headers'> & { headers?: Record<string, string> }`

/** For each scheme, the condition that its variables are set, and the code that signs in by it. */
function schemesOf(
  credentials: Credential[],
  env: (secret: string) => string,
  names: Pick<Names, 'library'>,
): [string, Code][] {
  const has = (kind: string): Credential | undefined => credentials.find((one) => one.kind === kind)
  const schemes: [string, Code][] = []
  if (has('bearer')) {
    const token = env('token')
    schemes.push([token, call(names.library('bearer'), token)])
  }
  const grant = has('oauth2')
  if (grant?.kind === 'oauth2') {
    const [id, secret] = [env('client id'), env('client secret')]
    const options = { tokenUrl: grant.tokenUrl, clientId: new Expression(id), clientSecret: new Expression(secret) }
    schemes.push([`${id} && ${secret}`, call(names.library('oauth2'), literal(options))])
  }
  const withUser = has('basic') ?? has('digest')
  if (withUser) {
    const user = env('user')
    schemes.push([user, call(names.library(withUser.kind), user, `${env('password')} ?? ''`)])
  }
  return schemes
}

/** The value of `auth`, and with several schemes the function that chooses among them. */
function authOf(schemes: [string, Code][]): [value?: Expression, declaration?: string] {
  const [first, second] = schemes
  if (!first) return []
  if (!second) return [new Expression(render([first[0], ' ? ', first[1], ' : undefined']))]
  const lines = [...schemes.map(([condition, code]) => [`if (${condition}) return `, code]), 'return undefined']
  return [new Expression('auth()'), `function auth() {\n${lines.map((line) => render(line, '  ')).join('\n')}\n}`]
}

/** The headers and query parameters that carry keys. One whose variable is not set is not sent. */
function keyOptions({ credentials, headers, params }: ClientPlan, env: (secret: string) => string): Options {
  const namesOf = (kind: string): string[] => [
    ...new Set(
      credentials.flatMap((one) =>
        'name' in one && one.kind === kind ? [kind === 'header' ? one.name.toLowerCase() : one.name] : [],
      ),
    ),
  ]
  const read = (kind: string): [string, Expression][] => namesOf(kind).map((name) => [name, new Expression(env(name))])
  const cookies = read('cookie').map(([name, { code }]) => `${code} && ${quote(`${name}=`)}.concat(${code})`)
  const cookie = cookies.length > 1 ? `[${cookies.join(', ')}].filter(Boolean).join('; ') || undefined` : cookies[0]
  const inCookie = cookie ? [['cookie', new Expression(cookie)]] : []
  const joined = (entries: unknown[][]): Options | undefined =>
    entries.length > 0 ? Object.fromEntries(entries) : undefined
  return {
    headers: joined([...Object.entries(headers), ...read('header'), ...inCookie]),
    params: joined([...Object.entries(params), ...read('query')]),
  }
}

/** The module that declares the site. */
export function printApi(plan: ClientPlan): string {
  const imports = new Imports(API_FILE)
  const names = { library: (name: string) => imports.add(LIBRARY, name) }
  const variables: string[] = []
  const env = (secret: string): string => `env.${variableFor(secret, variables, plan.envPrefix)}`
  const [auth, authFunction] = authOf(schemesOf(plan.credentials, env, names))
  const items = itemsOf({
    ...siteOptions(plan, names),
    auth,
    ...keyOptions(plan, env),
  })
  const others = Object.entries(plan.otherSites)
  const options = group('object', items, true)
  const site = (url: string): Code =>
    call(names.library('site'), quote(url), ...(others.length > 0 ? ['options'] : items.length > 0 ? [options] : []))
  const reads =
    variables.length > 0
      ? `It signs in by these environment variables, where they are set: ${variables.join(', ')}.`
      : ''
  const statements = [
    variables.length > 0 && ENV,
    authFunction,
    others.length > 0 && render(['const options = ', options, ' as const']),
    render(
      ['export const api = ', site(plan.url)],
      '',
      docComment([plan.title?.replace(/[^.]$/, '$&.'), reads].filter(Boolean).join(' ')),
    ),
    ...others.map(([name, url]) => render([`export const ${name} = `, site(url)])),
    REQUEST_OPTIONS,
  ]
  imports.add(LIBRARY, 'CallOptions', true)
  return `${[imports.print(), ...statements].filter(Boolean).join('\n\n')}\n`
}
