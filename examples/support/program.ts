import { Command, CommanderError, InvalidArgumentError } from 'commander'
import { ResourceryError, UsageError } from 'resourcery'
import type { Listening } from 'resourcery/server'

/** A failure that its message explains in full, so it is shown with no stack. */
export class Failure extends Error {}

/** Reads the value of a `--port` option. */
export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('A port is from 0 to 65535.')
  return Number(text)
}

/** What the examples' command lines share: `--url`, `serve`, plain errors and exit codes. */
export class Program extends Command {
  readonly #start: (port: number) => Promise<Listening>

  constructor(name: string, description: string, start: (port: number) => Promise<Listening>) {
    super(`npm run example -- ${name}`)
    this.#start = start
    this.description(description)
      .option('--url <url>', 'use this service, in place of a local one with made-up data')
      .configureHelp({ showGlobalOptions: true })
      .exitOverride()
  }

  /** Does some work against `--url`, or else against a local service that lasts as long as the work. */
  async withService(work: (url: string) => Promise<void>): Promise<void> {
    const { url } = this.opts<{ url?: string }>()
    if (url !== undefined) return work(url)
    // A proxy that the environment names could not reach this machine's loopback.
    process.env.no_proxy = process.env.NO_PROXY = '127.0.0.1'
    const local = await this.#start(0)
    console.error('Using a local service, whose sample data is made up; --url names another.')
    try {
      await work(local.url)
    } finally {
      await local.close({ graceMs: 0 })
    }
  }

  /** Runs the command line. The exit code is 2 for a wrong command, and 1 for work that failed. */
  async run(): Promise<void> {
    this.command('serve')
      .description('run the local service until Ctrl-C, and print its URL')
      .option('--port <port>', 'on 127.0.0.1; 0 takes any free port', portNumber, 0)
      .action(async ({ port }: { port: number }) => console.log((await this.#start(port)).url))
    // A reader such as `head` may leave before the output ends.
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error
    })
    try {
      await this.parseAsync()
    } catch (error) {
      if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2
      else if (error instanceof Failure || error instanceof ResourceryError || isSystemError(error)) {
        console.error(`error: ${error.message}`)
        process.exitCode = error instanceof UsageError ? 2 : 1
      } else throw error
    }
  }
}

const isSystemError = (error: unknown): error is Error => error instanceof Error && 'syscall' in error
