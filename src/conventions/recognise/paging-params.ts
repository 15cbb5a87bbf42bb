import { snakeCase } from '../../formats/inflection.js'

/** The parameters of a request by their flat names, such as `page[size]`. */
export type Fields = ReadonlyMap<string, string>

/** A key as its words: `page[number]`, `pageNumber` and `Page-Number` are all `page_number`. */
export const wordsOf = (key: string): string => (snakeCase(key).match(/[a-z\d]+/g) ?? []).join('_')

/** What a parameter does for paging, by its words less a leading `page` or `pagination`. */
const PARAMS = {
  page: /^(p|paged|(current_)?page(_?(number|num|no|index))?)$/,
  offset: /^(offset|skip|start(_?(at|index|position))?)$/,
  limit: /^(limit|take|top)$/,
  size: /^(size|per(_?page)?|page_?(size|len)|max_?results|items_per_page)$/,
  cursor:
    /^((next_|start_|after_)?cursor|marker|bookmark|continue|continuation(_token)?|(next_?)?(page|next|skip|pagination)_?token|page_info|starting_after|ending_before)$/,
  /** These are as often filters as they are cursors. */
  bound: /^(after|before|since|(after|before|since|max)_id)$/,
}

export type ParamKind = keyof typeof PARAMS

export function paramKind(name: string): ParamKind | undefined {
  const words = wordsOf(name)
  const short = words.replace(/^pag(e|ing|ination)_/, '')
  return (Object.keys(PARAMS) as ParamKind[]).find((kind) => PARAMS[kind].test(words) || PARAMS[kind].test(short))
}

/** Whether a parameter holds a page's number or an offset. A date does not, nor does a Unix time with its ten digits. */
export const isPosition = (name: string, value: unknown): boolean =>
  /^\d{1,9}$/.test(String(value)) && /page|offset/.test(paramKind(name) ?? '')

export const isSize = (name: string): boolean => /limit|size/.test(paramKind(name) ?? '')

/** Whether a request asks for a part of its list: from a position or a cursor, or up to a limit that the reply met. */
export const asksForSlice = (asked: Fields, size: number): boolean =>
  [...asked].some(([name, value]) => {
    const kind = paramKind(name)
    if (kind === 'limit') return size >= Number(value || Number.NaN) && (value !== '0' || size === 0)
    return kind === 'cursor' ? value !== '' : isPosition(name === '_end' ? 'offset' : name, value)
  })
