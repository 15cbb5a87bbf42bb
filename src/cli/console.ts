import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { type REPLServer, start } from 'node:repl'
import { PassThrough } from 'node:stream'
import { inspect, types } from 'node:util'
import type { FormatName } from '../formats/format.js'
import { logLine } from '../http/middleware/log.js'
import { type LogEvent, site, t } from '../index.js'
import { Query } from '../model/query/query.js'
import { type AccessFlags, accessOf, parseUrl, siteOptionsOf } from './access.js'
import { BadUsage, messageOf } from './failure.js'
import { classNameOf, modelNameFrom } from './names.js'

export interface ConsoleFlags extends AccessFlags {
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

export async function openConsole(address: string, names: string[], flags: ConsoleFlags): Promise<void> {
  const url = parseUrl(address)
  const { format, suffix, root } = flags
  const log = (event: LogEvent): void => console.error(logLine(event))
  const api = site(url, { ...siteOptionsOf(accessOf(url, flags)), format, suffix, root, log })
  const models = names.map((given) => {
    const name = modelNameFrom(given)
    if (!name) throw new BadUsage(`${JSON.stringify(given)} cannot name a model; give a word such as person`)
    const className = classNameOf(name)
    return [className, Object.defineProperty(class extends api.model(name) {}, 'name', { value: className })] as const
  })
  const globals = { api, t, ...Object.fromEntries(models) }
  if (!process.stdin.isTTY) return runPiped(globals)
  const example = models[0] ? `await ${models[0][0]}.first()` : "await api.get('/')"
  console.log(`${api.url}, with ${Object.keys(globals).join(', ')}. Try ${example}; Ctrl+D leaves.`)
  return talk(globals)
}
