// A GIN index over the words of some columns. It needs no extension and adds no column. PostgreSQL's own parser is left
// out, because it keeps an address, a path or a version number as one word.
import { UsageError } from '../../../../errors/index.js'
import { PLAIN_LETTERS } from '../../words.js'
import type { Searched, TextSearch } from '../dialect.js'
import { hashedName, quote, type Run } from '../statement.js'

/** A `tsvector` holds 1 MB, and 2 KB for one word. */
const MAX_CHARACTERS = 250_000
const MAX_WORD = 200
/** No name or statement has this character. */
const PLACE = '\0'

/** The vowel signs and points of Hebrew, Arabic and the scripts of South Asia, which ICU does not count as letters. */
const MARKS =
  '\\0591-\\05BD\\0610-\\061A\\064B-\\065F\\0900-\\0963\\0966-\\0DFF\\0E31-\\0E3A\\0E47-\\0E4E\\0EB1-\\0EBC\\0EC8-\\0ECD'
const characters = (escapes: string): string => `E'${escapes.replaceAll('\\', '\\u')}'`

/** SQL for the words of a text, as `wordsOf` finds them. ICU's rules hold whatever the database's own locale is. */
function wordsSql(text: string): string {
  const bare = `normalize(regexp_replace(normalize(${text}, nfd), ${characters('[\\0300-\\036F]')}, '', 'g'), nfc)`
  const lower = `replace(translate(lower(${bare} collate "und-x-icu"), '${PLAIN_LETTERS.from}', '${PLAIN_LETTERS.to}'), 'ß', 'ss')`
  const spaced = `regexp_replace(left(${lower}, ${MAX_CHARACTERS}), ${characters(`[^[:alnum:]${MARKS}]+`)}, ' ', 'g')`
  const cut = `regexp_replace(${spaced}, '(?<=[^ ]{${MAX_WORD}})[^ ]+', '', 'g')`
  return `array_to_tsvector(string_to_array(btrim(${cut}), ' '))`
}

const documentOf = ({ columns }: Searched): string =>
  wordsSql(`(${columns.map((column) => `coalesce(${column}::text, '')`).join(" || ' ' || ")}) collate "C"`)

/** SQL for the `tsquery` of some words. `PLACE` stands for the parameter that holds them. */
const QUERY = `(replace(nullif(${wordsSql(`${PLACE}::text`)}::text, ''), ' ', ':* & ') || ':*')::tsquery`

/**
 * The test that a row has the words, written so that the planner uses the index. Without it, sixty long texts take a
 * second, and a million short ones half a minute.
 * - The words are in a subquery, so the planner cannot learn that one of them is common.
 * - It takes `documentOf` to be nearly free. The branch that never runs adds the true cost to each row.
 * - It expects each test to pass one row in 200, and for so many it would start parallel workers, or read a scope's
 *   whole index as well. So the test stands twice.
 */
function hasWordsSql(searched: Searched): string {
  const cost = Array(5).fill("plainto_tsquery('x')").join(' && ')
  const test = `${documentOf(searched)} @@ case when (select true) then (select ${QUERY}) else ${cost} end`
  return `${test} and ${test}`
}

const CAN_SEARCH = {
  sql: `select 1 from pg_collation where collname = 'und-x-icu' and current_setting('server_encoding') = 'UTF8'
    and current_setting('server_version_num')::int >= 130000`,
}

export const search: TextSearch = {
  async missing(run: Run, searched: Searched) {
    const { found } = searched
    const name = hashedName(`search_${found.name}`, [found.name, documentOf(searched)])
    if (found.indexes.some((index) => index.name === name)) return undefined
    if ((await run(CAN_SEARCH, [])).length === 0)
      throw new UsageError(
        `To search ${found.name}, PostgreSQL must be version 13 or later, with ICU and a UTF8 database`,
      )
    if (found.kind === 'view') return undefined
    const sql = `create index ${quote(name)} on ${found.quoted} using gin ((${documentOf(searched)}))`
    return { what: `the text index of ${found.name}`, sql: [sql], optional: true }
  },
  condition(searched) {
    const { key, found } = searched
    // The keys are found apart from the outer order and limit, for which the planner would rather test every row in turn.
    const start = `${key} = any (array(select ${key} from ${found.quoted} where ${hasWordsSql(searched)}`
    return { parts: start.split(PLACE), rest: '))', takesConditions: true }
  },
  parameter: (words) => words.join(' '),
}
