import { codecs } from '../../../formats/codecs.js'
import { firstFree } from '../../names.js'
import { Expression, type Options, type SitePlan } from '../plan.js'
import type { Names } from './types.js'

/** A site's options, less those for signing in. Only what differs from the defaults is written. */
export function siteOptions(
  { convention = 'rails', format, suffix, siteOptions }: SitePlan,
  names: Pick<Names, 'library'>,
): Options {
  const isRails = convention === 'rails'
  const usualSuffix = isRails ? codecs[format].suffix : convention === 'django' && '/'
  return {
    convention: isRails ? undefined : new Expression(names.library(convention)),
    format: format === 'json' ? undefined : format,
    suffix: suffix === usualSuffix ? undefined : suffix,
    ...siteOptions,
  }
}

/** Names the environment variable of each secret, `API_KEY` for `X-Api-Key`, and adds it to `variables`. */
export function variableFor(secret: string, variables: string[], prefix = 'API'): string {
  const words = secret.toUpperCase().match(/[A-Z\d]+/g) ?? []
  const stem = [prefix, ...words.filter((word) => word !== 'X' && word !== 'API')].join('_')
  const variable = firstFree([stem], (one) => variables.includes(one), '_')
  variables.push(variable)
  return variable
}
