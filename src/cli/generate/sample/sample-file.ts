import { parse } from 'node:path'
import { recogniseApi } from '../../../conventions/recognise/api.js'
import { conventionNamed } from '../../conventions.js'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import type { FileSource } from '../source.js'
import { decodeBody, formatOfExtension, textOfFile } from './body.js'
import { evidenceIn } from './convention.js'
import { describeRecords, PLACEHOLDER_URL, readAsModel } from './describe.js'
import { locate } from './locate.js'
import { about, namesFor } from './sample.js'

export async function sampleFile({ path, bytes }: FileSource, flags: GenerateFlags): Promise<Plan> {
  return about(path === '-' ? 'standard input' : path, async () => {
    const body = await decodeBody(textOfFile(bytes, flags.encoding), flags.format, formatOfExtension(path))
    const stem = parse(path).name
    const found = locate(body, [flags.name ?? stem], flags.envelope)
    const names = namesFor(flags, found, stem)
    const shown = recogniseApi({ path: '', headers: new Headers(), data: body.data, ...evidenceIn(found) })
    // A saved reply has lost its path and headers, where Rails leaves most of its signs, so it stays the default.
    const name = flags.convention ?? shown?.convention
    const convention = await conventionNamed(name ?? 'rails')
    const read = readAsModel(names, convention, body, found)
    const records = read.records.slice(0, flags.limit)
    return {
      ...names,
      ...describeRecords(records, body.format, names, convention),
      url: PLACEHOLDER_URL,
      format: body.format,
      convention: name,
      envelope: read.envelope,
      sampled: records.length,
      notes: [
        `Put the API's own URL in place of the example${name ? '' : ', and name its convention unless it is Rails'}.`,
      ],
    }
  })
}
