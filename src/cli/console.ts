import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { type REPLServer, start } from 'node:repl'
import { PassThrough } from 'node:stream'
import { inspect, types } from 'node:util'
import { t } from '../definition/t.js'
import type { FormatName } from '../formats/format.js'
import { logLine } from '../http/middleware/log.js'
import type { LogEvent } from '../http/types.js'
import { Query } from '../model/query/query.js'
import { site } from '../model/site.js'
import { type AccessFlags, accessOf, parseUrl, siteOptionsOf } from './access.js'
import { type ConventionName, conventionNamed } from './conventions.js'
import { BadUsage, messageOf } from './failure.js'
import { classNameOf, modelNameFrom } from './names.js'
import { type Survey, surveyApi } from './survey.js'

export interface ConsoleFlags extends AccessFlags {
  convention?: ConventionName | 'auto'
  format?: FormatName
  suffix?: string | false
  root: boolean
}

function show(value: unknown, colors: boolean): string {
  if (types.isNativeError(value)) {
    const text = `${value.name}: ${messageOf(value)}`
    const lacksModel = /^ReferenceError: [A-Z]\w* is not defined$/.test(text)
    return lacksModel ? `${text}; to define a model, give its name after the URL` : text
  }
  if (value instanceof Query) return 'Query (not sent yet: await it)'
  if (types.isPromise(value)) return 'Promise (await it for its value)'
  return inspect(value, { colors, depth: 4 })
}

/**
 * The REPL has globals of its own, so that a model named Event or Request hides nothing from the client. It gets the
 * client's Date and the like, which are known by `instanceof`.
 */
function define(repl: REPLServer, globals: object): void {
  const values = Object.entries({ ArrayBuffer, Date, Map, Set, Uint8Array, ...globals })
  const fill = (context: object): void => {
    for (const [name, value] of values)
      Object.defineProperty(context, name, { value, writable: true, configurable: true, enumerable: true })
  }
  fill(repl.context)
  repl.on('reset', fill)
}

async function talk(globals: object): Promise<void> {
  const repl = start({ writer: (value) => show(value, repl.useColors) }) as REPLServer
  define(repl, globals)
  await once(repl, 'exit')
}

/** Runs piped lines in turn and stops at an error. Left alone, a REPL would start each line before the last was done. */
async function runPiped(globals: object): Promise<void> {
  const input = new PassThrough()
  const output = new PassThrough()
  let promised: Promise<PromiseSettledResult<unknown>[]> | undefined
  const repl = start({
    input,
    output,
    prompt: '',
    terminal: false,
    ignoreUndefined: true,
    writer(value) {
      if (!types.isPromise(value)) return show(value, false)
      promised = Promise.allSettled([value])
      return ''
    },
  })
  define(repl, globals)
  const throwIfFailed = (): void => {
    if (repl.context._error !== undefined) throw new Error(show(repl.context._error, false))
  }
  let printed = ''
  let isOpen = true
  let done = (): void => {}
  output.on('data', (chunk) => {
    printed += chunk
  })
  // A prompt is the one sign that a line has ended, whether in a value, an error or the wait for more.
  repl.displayPrompt = () => void setImmediate(done)
  repl.on('exit', () => {
    isOpen = false
    done()
  })
  const run = async (line: string): Promise<void> => {
    await new Promise<void>((resolve) => {
      done = resolve
      input.write(`${line}\n`)
    })
    throwIfFailed()
    // The REPL only prints this, and goes on.
    if (printed === 'Invalid REPL keyword\n')
      throw new Error('a line that starts with a dot is a REPL command; put the dot at the end of the line before')
    const [outcome] = (await promised) ?? []
    if (outcome?.status === 'rejected') throw new Error(show(outcome.reason, false))
    // In place of the empty line that stands for the promise.
    if (outcome) printed = printed.slice(0, -1) + (outcome.value === undefined ? '' : `${show(outcome.value, false)}\n`)
    process.stdout.write(printed)
    printed = ''
    promised = undefined
  }
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY })) {
    await run(line)
    if (!isOpen) return
  }
  // A statement that was left open would swallow this one.
  await run('void (globalThis.$ended = true)')
  if (!repl.context.$ended) throw new Error('the input ends in the middle of a statement')
  // Calls that nothing awaited are still under way, and the command would cut them off.
  await once(process, 'beforeExit')
  throwIfFailed()
  process.stdout.write(printed)
}

function modelNameOf(given: string): string {
  const name = modelNameFrom(given)
  if (name) return name
  throw new BadUsage(`${JSON.stringify(given)} cannot name a model; give a word such as person`)
}

/** The statuses by which an API refuses a call that is spelt in another's convention. */
const MISSPELT = [400, 404, 405, 406, 415]

export async function openConsole(address: string, given: string[], flags: ConsoleFlags): Promise<void> {
  const url = parseUrl(address)
  const access = siteOptionsOf(accessOf(url, flags))
  const names = given.map(modelNameOf)
  const { format, suffix, root } = flags
  const named = flags.convention === 'auto' ? undefined : flags.convention
  const isSpelt = suffix !== undefined || !root
  let lastStatus = 0
  const log = (event: LogEvent): void => {
    lastStatus = event.status ?? 0
    console.error(logLine(event))
  }
  const look = (logger?: typeof log): Promise<Survey> => surveyApi(url, names, { ...flags, convention: named }, logger)
  // A script sends only the requests that it names, and what it writes never hangs on a guess that it did not ask for.
  const survey = flags.convention === 'auto' || (process.stdin.isTTY && !isSpelt) ? await look(log) : undefined
  for (const finding of survey?.findings ?? []) console.error(finding)

  const chosen = named ?? survey?.convention
  const convention = chosen && (await conventionNamed(chosen))
  const api = site(url, { ...access, convention, format, suffix, root: root && undefined, log })
  const models = names.map((name) => {
    const className = classNameOf(name)
    const base = api.model(name, { ...survey?.models.get(name), ...(suffix !== undefined && { suffix }) })
    return [className, Object.defineProperty(class extends base {}, 'name', { value: className })] as const
  })
  const globals = { api, t, ...Object.fromEntries(models) }
  if (process.stdin.isTTY) {
    const example = models[0] ? `await ${models[0][0]}.first()` : "await api.get('/')"
    console.log(`${api.url}, with ${Object.keys(globals).join(', ')}. Try ${example}; Ctrl+D leaves.`)
    return talk(globals)
  }
  await runPiped(globals).catch(async (error) => {
    const mayBeMisspelt = !flags.convention && !isSpelt && MISSPELT.includes(lastStatus)
    const { convention: found = 'rails' } = mayBeMisspelt ? await look() : {}
    if (found === 'rails') throw error
    throw new Error(`${messageOf(error)}; reads of this API suggest --convention ${found}`)
  })
}
