import type { Params } from '../definition/types.js'
import { isPlain } from '../formats/plain.js'
import type { Convention } from './convention.js'

/**
 * The params that a page link sets. The link itself is not followed, since it drops the request's filters unless the
 * application asks to keep them, and then it numbers a list that the request did not.
 */
function paramsOf(link: string, base: string): Params {
  return Object.fromEntries([...new URL(link, base).searchParams].filter(([name]) => !/\[\d*\]/.test(name)))
}

/**
 * Laravel: `/books/1`, bare writes, PATCH and 422. It reads every paginator, with API resources or without.
 * @example site('https://example.com/api', { convention: laravel })
 */
export const laravel: Convention = {
  name: 'laravel',
  suffix: false,
  root: false,
  update: 'patch',
  arrays: 'brackets',
  invalid: [422],
  readList({ data, url }) {
    if (!Array.isArray(data?.data)) return undefined
    const { data: records, ...meta } = data
    // API resources part a paginator into `links` and `meta`; a bare one has its keys beside the list.
    const [link, total] =
      'next_page_url' in meta ? [meta.next_page_url, meta.total] : [meta.links?.next, meta.meta?.total]
    if (link !== null && (typeof link !== 'string' || !URL.canParse(link, url))) return undefined
    return {
      records,
      meta,
      total: typeof total === 'number' ? total : undefined,
      next: link ? paramsOf(link, url) : null,
    }
  },
  parseErrors(body) {
    const isMessages = (value: unknown): boolean => [value].flat().every((message) => typeof message === 'string')
    return isPlain(body?.errors) && Object.values(body.errors).every(isMessages) ? body.errors : undefined
  },
  // Each message is a whole sentence already: "The title field is required."
  fullMessage: (_, message) => message,
}
