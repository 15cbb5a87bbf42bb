import { Expression, type OptionValue } from '../../plan.js'
import { memberAt } from '../../print/text.js'
import type { Context } from '../context.js'
import type { Operation, Parameter } from '../read/operations.js'
import { typeOf } from '../resources/bodies.js'
import { fieldsOf, isScalar, membersOf, type Schema } from '../schemas/schema.js'
import { loose } from '../words.js'

// These match a name in lower case with no separators; the last two match the whole path of a field.
const CURSOR_PARAM =
  /^(\w*cursor|(next)?(page|pagination|continuation|skip|start|next)token|token|continue|continuation|(next)?marker|(page)?after|startingafter|next|offset|page)$/
const OFFSET_PARAM = /^(pagination|paging)?((page)?offset|skip(count)?|start(at|index)?)$/
const PAGE_PARAM = /^(current|pagination|paging)?page(number|num|no|index)?$/
const NEXT_URL = /(next(page)?(ur[il]|link|href)|(links|pages)next(page)?(href)?)$/
const NEXT_CURSOR =
  /(next(page)?(cursor|token|marker|offset)?|(end|after)?cursor|continu(e|ation(token)?)|after|marker|paginationtoken)$/

const isText = (type: Schema): boolean => membersOf(type).some(({ kind }) => kind === 'string')

/** The fields of a reply that hold text, down to three levels. */
function textFields(type: Schema | undefined, path: string[] = []): [path: string[], type: Schema][] {
  return Object.entries(path.length < 3 ? (fieldsOf(type) ?? {}) : {}).flatMap(([name, inner]): [string[], Schema][] =>
    isText(inner) || (/cursor|marker|token/i.test(name) && isScalar(inner))
      ? [[[...path, name], inner]]
      : /prev|before/i.test(name)
        ? []
        : textFields(inner, [...path, name]),
  )
}

export interface Paging {
  paginate?: OptionValue
  /** Set where the document leaves it open: what to tell the user. */
  doubt?: string
}

/** How a list goes on. Nothing is stated where the reply's `Link` header or the convention says it. */
export function pagingOf(context: Context, operation: Operation): Paging {
  const { schemas, convention } = context
  const query = operation.parameters.filter(({ place }) => place === 'query')
  const fields = textFields(typeOf(context, operation.reply)).filter(
    ([path]) => !/prev|before|start/i.test(path.at(-1) ?? ''),
  )
  const hasNext = fields.some(([path]) => String(path) === 'next')
  if (
    operation.hasLinkHeader ||
    (convention === 'django' && hasNext) ||
    ['jsonApi', 'odata', 'laravel'].includes(convention)
  )
    return {}
  const paramLike = (pattern: RegExp, isWanted = (_: Parameter): boolean => true): Parameter | undefined =>
    query.find((one) => pattern.test(loose(one.name)) && isWanted(one))

  const isUrl = ([path, type]: [string[], Schema]): boolean =>
    NEXT_URL.test(loose(path.join(' '))) ||
    (/^next(page)?$/.test(loose(path.at(-1) ?? '')) &&
      (/^ur[il]/.test(type.stated?.format ?? '') || /\b(url|uri|link)\b/i.test(type.doc ?? '')))
  const [link] = fields.find(isUrl) ?? []
  const cursors = fields.map(([path]) => path).filter((path) => NEXT_CURSOR.test(loose(path.join(' '))))
  const next = cursors.find((path) => /next|end|after/i.test(String(path))) ?? cursors[0]
  const isTextParam = ({ schema }: Parameter): boolean => isText(schemas.read(schema))
  const cursor =
    paramLike(/cursor|token$|marker$/, (one) => CURSOR_PARAM.test(loose(one.name))) ??
    paramLike(CURSOR_PARAM, isTextParam)

  if (link && !(cursor && next && String(next) !== String(link)))
    return { paginate: new Expression(`({ data }) => ${memberAt('data', link)}`) }
  if (cursor && next && !next.some((key) => key.includes('.')))
    return { paginate: { by: 'cursor', param: cursor.name, next: next.join('.') } }
  const afterId = paramLike(/^(startingafter|afterid|sinceid)$/)
  if (afterId) return { paginate: { by: 'cursor', param: afterId.name } }
  const offset = paramLike(
    OFFSET_PARAM,
    (one) => !isTextParam(one) || (/offset|skip/i.test(one.name) && !/token|cursor/i.test(one.doc ?? '')),
  )
  const page = paramLike(PAGE_PARAM)
  if (page) {
    const { minimum, default: usual } = schemas.keywordsOf(page.schema)
    const first = Number(
      usual ?? minimum ?? (/\b(zero|0)[- ](based|indexed)|(at|from) (zero|0)\b/i.test(page.doc ?? '') ? 0 : 1),
    )
    return { paginate: { by: 'page', param: page.name, first: first === 0 ? 0 : undefined } }
  }
  if (offset) return { paginate: { by: 'offset', param: offset.name } }
  return cursor
    ? { doubt: `it takes ${cursor.name}, but its reply names no next one: unless it has a Link header, set paginate` }
    : {}
}
