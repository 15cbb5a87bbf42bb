import { segment } from '../../definition/path.js'
import type { Params } from '../../definition/types.js'
import type { Plain } from '../../formats/plain.js'

/**
 * Fills a link that is a URI template (RFC 6570), and gives the params that it did not take. `{id}` must have a value,
 * and `{/id}` may lack one. `{?page}` is dropped, since the params that are left join the query anyway.
 */
export function fillTemplate(href: string, given: Params, rel: string): [url: string, rest: Params] {
  const rest: Plain = { ...given }
  const url = href.replace(/\{([?&#+/.;]?)([^{}]*)\}/g, (_, operator: string, list: string) => {
    if (/[?&#]/.test(operator)) return ''
    const isOptional = /[/.;]/.test(operator)
    const parts = list.split(',').flatMap((variable) => {
      const name = variable.replace(/\*$|:\d+$/, '')
      const value = given[name] ?? undefined
      delete rest[name]
      if (value === undefined && isOptional) return []
      const escaped = (step: unknown): string => segment(step, `The parameter ${name} of the link ${rel}`)
      // `{+path}` keeps its slashes, but each of its steps is still text.
      const steps = operator === '+' && typeof value === 'string' ? value.split('/') : [value].flat()
      const text = steps.map(escaped).join(operator === '+' || variable.endsWith('*') ? '/' : ',')
      return operator === ';' ? `${name}=${text}` : text
    })
    return isOptional ? parts.map((part) => operator + part).join('') : parts.join(',')
  })
  return [url, rest]
}
