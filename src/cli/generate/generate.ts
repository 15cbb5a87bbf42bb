import { BadUsage } from '../failure.js'
import { isModelName, wordsOf } from '../names.js'
import type { GenerateFlags } from './flags.js'
import { printModule } from './print/module.js'
import { sample } from './sample/source.js'

export async function generate(source: string, flags: GenerateFlags): Promise<void> {
  const name = flags.name === undefined ? undefined : wordsOf(flags.name)
  if (name !== undefined && !isModelName(name))
    throw new BadUsage('--name takes a word in the singular that starts with a letter, such as street_address')
  const plan = await sample(source, { ...flags, name })
  process.stdout.write(printModule({ ...plan, convention: flags.convention ?? plan.convention }))
}
