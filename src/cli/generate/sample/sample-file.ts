import { parse } from 'node:path'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import type { FileSource } from '../source.js'
import { decodeBody, formatOfExtension, textOfFile } from './body.js'
import { describeRecords, envelopeFor, PLACEHOLDER_URL } from './describe.js'
import { locate } from './locate.js'
import { about, namesFor } from './sample.js'

export async function sampleFile({ path, bytes }: FileSource, flags: GenerateFlags): Promise<Plan> {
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
