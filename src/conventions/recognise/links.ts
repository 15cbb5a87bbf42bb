import { isPlain, own } from '../../formats/plain.js'

/** The target of a relation among a body's links: HAL's and JSON:API's object of them, or a list with `rel` on each. */
export function hrefIn(links: unknown, rel: string): string | undefined {
  const given = Array.isArray(links)
    ? links.find((link) => (link?.rel ?? link?.relation) === rel)
    : isPlain(links) && own(links, rel)
  const [link] = [given].flat()
  const href = isPlain(link) ? (link.href ?? link.url) : link
  return typeof href === 'string' && href !== '' ? href : undefined
}
