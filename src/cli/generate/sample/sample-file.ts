import { createReadStream } from 'node:fs'
import { parse } from 'node:path'
import { cannotRead } from '../../failure.js'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import { decodeBody, formatOfExtension, textOfFile } from './body.js'
import { describeRecords, envelopeFor, PLACEHOLDER_URL } from './describe.js'
import { locate } from './locate.js'
import { about, namesFor } from './sample.js'

const MAX_FILE_MIB = 64

async function readBytes(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = []
  let size = 0
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      size += chunk.length
      if (size > MAX_FILE_MIB * 2 ** 20) throw new Error(`it is larger than ${MAX_FILE_MIB} MiB; give a part of it`)
      chunks.push(chunk)
    }
  } catch (error) {
    throw cannotRead(path, error)
  }
  return Buffer.concat(chunks)
}

export async function sampleFile(path: string, flags: GenerateFlags): Promise<Plan> {
  const bytes = await readBytes(path)
  return about(path === '-' ? 'standard input' : path, async () => {
    const body = await decodeBody(textOfFile(bytes, flags.encoding), flags.format, formatOfExtension(path))
    const stem = parse(path).name
    const found = locate(body, [flags.name ?? stem], flags.envelope)
    const names = namesFor(flags, found, stem)
    const records = found.records.slice(0, flags.limit)
    const draft = { ...names, ...describeRecords(records, body.format, names.name) }
    const envelope = envelopeFor(draft, body, found)
    const notes = ["Put the API's own URL in place of the example."]
    return { ...draft, url: PLACEHOLDER_URL, format: body.format, envelope, sampled: records.length, notes }
  })
}
