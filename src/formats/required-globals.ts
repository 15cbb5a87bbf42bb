import { UsageError } from '../errors/index.js'

/** Throws where the runtime lacks one of these globals, as Jest's jsdom lacks several that every browser has. */
export function requireGlobals(...names: string[]): void {
  const missing = names.filter((name) => !(name in globalThis))
  if (missing.length > 0)
    throw new UsageError(
      `This runtime has no ${missing.join(', ')}. Under Jest, install jest-fixed-jsdom and set testEnvironment to it, or to 'node'`,
    )
}
