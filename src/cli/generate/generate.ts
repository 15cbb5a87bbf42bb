import { BadUsage } from '../failure.js'
import { isModelName, wordsOf } from '../names.js'
import type { GenerateFlags } from './flags.js'
import { documentOf, generateClient } from './openapi/generate-client.js'
import { printModule } from './print/module.js'
import { sampleFile } from './sample/sample-file.js'
import { sampleUrl } from './sample/sample-url.js'
import { adviseSignIn, readSource } from './source.js'

/** Writes a client for an OpenAPI document, or prints one model for a sample of records. */
export async function generate(source: string, flags: GenerateFlags): Promise<void> {
  const name = flags.name === undefined ? undefined : wordsOf(flags.name)
  if (name !== undefined && !isModelName(name))
    throw new BadUsage('--name takes a word in the singular that starts with a letter, such as street_address')
  const read = await readSource(source, flags)
  const named = { ...flags, name }
  const document = await documentOf(read, flags)
  if (document) return void process.stdout.write(await generateClient(document, read, named))
  if (flags.only || flags.url || flags.followRefs)
    throw new BadUsage('--only, --url and --follow-refs are for an OpenAPI document, and this is none')
  const plan = await ('url' in read ? sampleUrl(read, named).catch(adviseSignIn) : sampleFile(read, named))
  process.stdout.write(printModule(plan))
}
