import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { charsetOf } from '../../../formats/media-type.js'
import type { Plain } from '../../../formats/plain.js'
import { decodeText } from '../../../formats/text.js'
import { site } from '../../../model/site.js'
import { parseUrl } from '../../access.js'
import { BadUsage } from '../../failure.js'
import type { GenerateFlags } from '../flags.js'
import { printClient } from '../print/client.js'
import { textOfFile } from '../sample/body.js'
import { about } from '../sample/sample.js'
import { type FileSource, firstReply, type UrlSource } from '../source.js'
import { planClient } from './plan/client.js'
import { keepOnly } from './plan/only.js'
import { documentIn } from './read/parse.js'
import { type Origin, References } from './read/references.js'
import { Report } from './report.js'
import { counted, LISTING, listing, summary } from './summary.js'
import { writeFolder } from './write-folder.js'

type Read = FileSource | UrlSource

/** From this size on, a document takes long enough for its progress to be shown. */
const LARGE_BYTES = 2 ** 20

const bytesOf = (read: Read): Uint8Array => ('url' in read ? read.reply.body : read.bytes)
const labelOf = (read: Read): string =>
  'url' in read ? read.url.origin + read.url.pathname : read.path === '-' ? 'standard input' : read.path

/** The OpenAPI document that a source holds, or `undefined` where it holds something to sample. */
export function documentOf(read: Read, flags: GenerateFlags): Promise<Plain | undefined> {
  const isExpected = flags.out !== undefined
  return about(labelOf(read), async () => {
    let text: string
    try {
      text =
        'url' in read
          ? decodeText(read.reply.body, charsetOf(read.reply.headers.get('content-type') ?? ''))
          : textOfFile(read.bytes, flags.encoding)
    } catch (error) {
      if (isExpected) throw error
      return undefined
    }
    const document = await documentIn(text, isExpected)
    if (document || !isExpected) return document
    const found =
      text.trim() === ''
        ? 'it is empty'
        : /^\s*<(!doctype\s+)?html/i.test(text)
          ? 'it is an HTML page'
          : 'it has no openapi or swagger version'
    throw new Error(`--out needs an OpenAPI document, and ${found}`)
  })
}

function originOf(read: Read, flags: GenerateFlags): Origin {
  const url = 'url' in read ? new URL(read.url.origin + read.url.pathname) : pathToFileURL(resolve(read.path))
  const fetch = async (address: string): Promise<Uint8Array> => {
    const { origin, pathname, search } = new URL(address)
    // Credentials go only to the origin that they were given for.
    return (await firstReply('url' in read && origin === url.origin ? read.api : site(origin), pathname + search)).body
  }
  return { url, followsAll: flags.followRefs ?? false, fetch }
}

function checkedUrl(text: string): string {
  const { origin, pathname, search, username, password } = parseUrl(text)
  if (search || username || password)
    throw new BadUsage('--url takes no query, user or password: the client reads secrets from the environment')
  return origin + pathname.replace(/\/+$/, '')
}

/** Writes the client of a document into `--out`, and gives the summary. */
export async function generateClient(document: Plain, read: Read, flags: GenerateFlags): Promise<string> {
  const { out, only } = flags
  if (!out) throw new BadUsage('this is an OpenAPI document: name the folder for its client, as in --out src/api')
  const stray = (['limit', 'envelope'] as const).find((flag) => flags[flag] !== undefined)
  if (stray) throw new BadUsage(`--${stray} is for a sample, and this is an OpenAPI document`)
  const url = flags.url === undefined ? undefined : checkedUrl(flags.url)
  const progress = (text: string): unknown => bytesOf(read).length >= LARGE_BYTES && process.stderr.write(`${text}…\n`)

  progress(`Reading ${(bytesOf(read).length / 2 ** 20).toFixed(1)} MiB`)
  const origin = originOf(read, flags)
  const report = new Report()
  const plan = await about(labelOf(read), async () => {
    const references = await References.of(document, origin)
    const fetched = 'url' in read ? { url: origin.url, access: read.access } : undefined
    progress('Grouping the operations')
    const planned = planClient({ document, references, fetched }, { ...flags, url }, report)
    if (report.reached.length > 0) return planned
    const [first] = report.skipped
    throw new Error(
      first ? `none of its operations can be called; ${first.join(': ')}` : 'it has no operations under paths',
    )
  })
  if (only) keepOnly(plan, only, report)
  progress(`Printing ${counted(plan.models.length, 'model')}`)
  const files = printClient(plan).set(LISTING, listing(report))
  progress(`Writing ${counted(files.size, 'file')}`)
  await writeFolder(out, files)
  return summary(plan, report, out)
}
