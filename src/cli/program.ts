import { createRequire } from 'node:module'
import { Command, InvalidArgumentError, Option } from 'commander'
import { CONVENTION_NAMES } from './conventions.js'
import { oneLine } from './failure.js'

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

const commaList = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.trim().split(/\s*,\s*/)]

const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`)
  }

const formatOption = (description: string): Option =>
  new Option('-f, --format <format>', description).choices(['json', 'xml', 'csv'])

const conventionOption = (description: string, names: readonly string[] = CONVENTION_NAMES): Option =>
  new Option('-c, --convention <name>', description).choices(names).argParser((text) => {
    const name = names.find((known) => known.toLowerCase() === text.toLowerCase().replace(/[-_:]/g, ''))
    if (name) return name
    throw new InvalidArgumentError(`Allowed choices are ${names.join(', ')}.`)
  })

// These values are checked later, since commander would quote a bad one, secret and all.
const withAccessFlags = (command: Command): Command =>
  command
    .optionsGroup('Access:')
    .option('-u, --user <user:password>', 'sign in with Basic auth')
    .option('--digest', 'use Digest auth for --user')
    .addOption(new Option('--bearer <token>', 'sign in with a bearer token').conflicts(['user', 'digest']))
    .option('-H, --header <name:value>', 'send a header with every request (repeatable)', collect)
    .option('--param <name=value>', 'send a query parameter with every request (repeatable)', collect)

/** The command line. Each command's code is loaded only when it runs. */
export function program(): Command {
  const root = new Command('resourcery')
    .description('Typed models for any REST API, and a service for your own.')
    .version(version)
    .exitOverride()
    .configureOutput({
      // An unknown `--flag=value` is quoted whole, and the value may be a secret.
      outputError: (text, write) => write(`${oneLine(text.replace(/(unknown option '[^=']*)=.*'/, "$1'"))}\n`),
    })

  withAccessFlags(
    root
      .command('generate')
      .summary('make typed models from an OpenAPI document, a collection or a saved reply')
      .description(
        'Write a client of typed models for an OpenAPI document. Or sample a live collection, or a saved JSON, XML or CSV reply, and print one model.',
      )
      .argument('<source>', 'a URL, a file, or - for standard input')
      .option(
        '-n, --name <name>',
        "the model's name, in the singular (default: from the data or the source); for a document, the start of its environment variables",
      )
      .option('-l, --limit <count>', 'records to sample (default: 500 of a URL, all of a file)', wholeNumber(1, 1e6))
      .addOption(formatOption('the format (default: from the source)'))
      .addOption(conventionOption("the API's convention (default: worked out from the source)"))
      .option('--envelope <key>', 'where the reply holds the records, such as result.rows')
      .option('--encoding <name>', 'the encoding of a file that does not mark its own, such as windows-1252')
      .optionsGroup('For an OpenAPI document:')
      .option('-o, --out <folder>', 'where the client is written')
      .option('--only <names>', 'only these models, collections or tags, such as issues,repos', commaList)
      .option('--url <url>', "the API's URL (default: from the document)")
      .option('--follow-refs', "also follow a $ref to a URL, or to a file outside the document's folder"),
  ).action(async (source, flags) => (await import('./generate/generate.js')).generate(source, flags))

  withAccessFlags(
    root
      .command('console')
      .summary('explore an API in a REPL')
      .description('Open a REPL with api, t and a model for each name. Every request is shown.')
      .argument('<url>', "the API's URL")
      .argument('[names...]', 'models to define: person gives Person')
      .addOption(
        conventionOption("the API's convention (default: auto, but rails for piped lines)", [
          ...CONVENTION_NAMES,
          'auto',
        ]),
      )
      .addOption(formatOption('the format (default: json)'))
      .option('--suffix <text>', "what ends each model path (default: the convention's)")
      .option('--no-suffix', 'end model paths with nothing')
      .option('--no-root', 'write records bare, not wrapped in their name'),
  ).action(async (url, names, flags) => (await import('./console.js')).openConsole(url, names, flags))

  root
    .command('serve')
    .summary("serve a module's app or definitions")
    .description('Serve the app that a module exports, or else the definitions that it exports.')
    .argument('<module>', 'a TypeScript or JavaScript file')
    .option('-p, --port <port>', 'the port; 0 takes a free one', wholeNumber(0, 65_535), 3000)
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('-d, --database <target>', 'a SQLite file, :memory: or a postgres:// URL (default: resourcery.db)')
    .action(async (path, flags) => (await import('./serve.js')).serve(path, flags))

  root
    .command('routes')
    .summary("list a module's routes")
    .description('Print the name, verb, path and action of each route that serve would answer.')
    .argument('<module>', 'a TypeScript or JavaScript file')
    .action(async (path) => (await import('./routes.js')).printRoutes(path))

  return root
}
