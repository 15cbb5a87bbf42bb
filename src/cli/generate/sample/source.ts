import { existsSync } from 'node:fs'
import { UnauthorizedAccess } from '../../../errors/index.js'
import { parseUrl } from '../../access.js'
import { BadUsage, messageOf } from '../../failure.js'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import { sampleFile } from './sample-file.js'
import { sampleUrl } from './sample-url.js'

const STARTS_WITH_HOST = /^(localhost|[\w-]+(\.[\w-]+)+|[\w.-]+:\d+)\//

function adviseSignIn(error: unknown): never {
  if (!(error instanceof UnauthorizedAccess)) throw error
  throw new Error(`${messageOf(error)}; give valid credentials with --user, --bearer or --header`)
}

function checkEncoding(encoding: string): void {
  try {
    new TextDecoder(encoding.replace(/^latin-/i, 'latin'))
  } catch {
    throw new BadUsage(`--encoding does not know ${encoding}; try a name such as windows-1252 or shift_jis`)
  }
}

export function sample(source: string, flags: GenerateFlags): Promise<Plan> {
  if (/^[a-z][\w+.-]+:\/\//i.test(source)) return sampleUrl(parseUrl(source), flags).catch(adviseSignIn)
  // It is not quoted, since its query may hold a secret.
  if (STARTS_WITH_HOST.test(source) && !existsSync(source))
    throw new BadUsage('there is no such file; a URL starts with http:// or https://')
  const stray = (['user', 'digest', 'bearer', 'header', 'param'] as const).find((flag) => flags[flag] !== undefined)
  if (stray) throw new BadUsage(`--${stray} needs a URL that starts with http:// or https://, not a file`)
  if (source === '-' && process.stdin.isTTY) throw new BadUsage('- reads standard input; pipe a saved reply into it')
  if (flags.encoding !== undefined) checkEncoding(flags.encoding)
  return sampleFile(source, flags)
}
