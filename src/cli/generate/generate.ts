import { BadUsage } from '../failure.js'
import { isModelName, wordsOf } from '../names.js'
import type { GenerateFlags } from './flags.js'
import { printModule } from './print/module.js'
import { sampleFile } from './sample/sample-file.js'
import { sampleUrl } from './sample/sample-url.js'
import { adviseSignIn, readSource } from './source.js'

export async function generate(source: string, flags: GenerateFlags): Promise<void> {
  const name = flags.name === undefined ? undefined : wordsOf(flags.name)
  if (name !== undefined && !isModelName(name))
    throw new BadUsage('--name takes a word in the singular that starts with a letter, such as street_address')
  const read = await readSource(source, flags)
  const named = { ...flags, name }
  const plan = await ('url' in read ? sampleUrl(read, named).catch(adviseSignIn) : sampleFile(read, named))
  process.stdout.write(printModule({ ...plan, convention: flags.convention ?? plan.convention }))
}
