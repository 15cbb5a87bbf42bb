import type { Convention } from '../conventions/convention.js'
import type { ConventionName } from '../conventions/recognise/api.js'

export type { ConventionName }

/** The built-in conventions, by the names that `resourcery` exports them under. */
export const CONVENTION_NAMES: readonly ConventionName[] = ['rails', 'rest', 'django', 'laravel', 'jsonApi', 'odata']

/** The convention of this name. The client is loaded only now, so that `--help` does without it. */
export const conventionNamed = async (name: ConventionName): Promise<Convention> => (await import('../index.js'))[name]
