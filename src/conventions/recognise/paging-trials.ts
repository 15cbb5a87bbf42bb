import { snakeCase } from '../../formats/inflection.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import type { Pagination } from '../convention.js'

// The parameters that are tried on a list which does not say how to get its next page.
const OFFSET_PARAMS = ['offset', 'skip']
const PAGE_PARAMS = ['page']
const LAST_ID_PARAMS = ['starting_after', 'after']
const CURSOR_PARAMS = ['cursor', 'after', 'page_token', 'pageToken']
/** Keys, in snake case, whose text may be the cursor of the next page. */
const CURSOR_KEY = /(^|_)(next|after|continue|continuation|cursor|marker|offset|token)(_|$)/
const BACKWARD_KEY = /(^|_)(prev|previous|before|start)(_|$)/
const MAX_CURSORS = 2

/** The first page of a list, and a way to ask for it again. */
export interface ListUnderTrial {
  /** One text for each record, by which it is told from the others. */
  readonly marks: readonly string[]
  readonly firstId: string | undefined
  /** The decoded body. */
  readonly data: unknown
  /** Reads the list with these params added, and gives its marks; `undefined` where the API refuses. */
  read(params: Record<string, string>): Promise<readonly string[] | undefined>
}

interface Trial {
  readonly paginate: Pagination
  passes(): Promise<boolean>
}

const startsWith = (list: readonly string[] | undefined, start: readonly string[]): boolean =>
  list !== undefined && start.every((mark, index) => list[index] === mark)

/** The texts outside a body's lists that may be cursors, each with the keys that lead to it. */
function cursorsIn(holder: Plain, path: string[] = []): { path: string[]; value: string }[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    if (isPlain(value)) return cursorsIn(value, [...path, key])
    const words = snakeCase([...path, key].join('_'))
    const isCursor = typeof value === 'string' && value !== '' && CURSOR_KEY.test(words) && !BACKWARD_KEY.test(words)
    return isCursor ? [{ path: [...path, key], value }] : []
  })
}

/** The parameters that a key suggests: `next_page_token` suggests itself and `page_token`. */
const paramsFor = (key: string): string[] => [
  key.replace(/^next[_-]?(.)/i, (_, letter: string) => letter.toLowerCase()),
  key,
]

function trialsOf({ marks, firstId, data, read }: ListUnderTrial): Trial[] {
  const isFirstPage = async (params: Record<string, string>): Promise<boolean> => {
    const found = await read(params)
    return startsWith(found, marks) && found?.length === marks.length
  }
  const isLaterPage = async (params: Record<string, string>, mayBeEmpty: boolean): Promise<boolean> => {
    const found = await read(params)
    return found !== undefined && (mayBeEmpty || found.length > 0) && !found.some((mark) => marks.includes(mark))
  }
  const dropsFirstRecord = async (params: Record<string, string>): Promise<boolean> =>
    marks.length > 1 && marks[0] !== marks[1] && startsWith(await read(params), marks.slice(1))

  const byCursor = (isPlain(data) ? cursorsIn(data) : []).slice(0, MAX_CURSORS).flatMap(({ path, value }) =>
    [...new Set([...paramsFor(path.at(-1) as string), ...CURSOR_PARAMS])].map(
      (param): Trial => ({
        paginate: { by: 'cursor', param, next: path.join('.') },
        // A list in random order gives other records whatever is asked, so the first page must come again too.
        passes: async () => (await isLaterPage({ [param]: value }, false)) && isFirstPage({}),
      }),
    ),
  )
  const byOffset = OFFSET_PARAMS.map(
    (param): Trial => ({
      paginate: { by: 'offset', param },
      passes: () => dropsFirstRecord({ [param]: '1' }),
    }),
  )
  const byPage = PAGE_PARAMS.flatMap((param) =>
    [1, 0].map(
      (first): Trial => ({
        paginate: { by: 'page', param, ...(first === 0 && { first }) },
        passes: async () =>
          (await isLaterPage({ [param]: `${first + 1}` }, true)) && isFirstPage({ [param]: `${first}` }),
      }),
    ),
  )
  const byLastId = LAST_ID_PARAMS.map(
    (param): Trial => ({
      paginate: { by: 'cursor', param },
      passes: async () => firstId !== undefined && dropsFirstRecord({ [param]: firstId }),
    }),
  )
  return [...byCursor, ...byOffset, ...byPage, ...byLastId]
}

/** Tries the usual ways of paging by reads, and gives the first that the API is seen to obey. */
export async function paginationByTrial(list: ListUnderTrial): Promise<Pagination | undefined> {
  for (const { paginate, passes } of trialsOf(list)) if (await passes()) return paginate
  return undefined
}
