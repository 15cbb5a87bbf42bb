// An FTS5 table beside the searched one. Triggers keep it up to date, so it also follows the writes of other programs.
import { UsageError } from '../../../../errors/index.js'
import { folded, unusualLetters } from '../../words.js'
import type { Searched, TextSearch } from '../dialect.js'
import { hashedName, quote, quoteText } from '../statement.js'

/** FTS5 takes the accents off ASCII letters only. These are the other letters: Latin, Greek and Cyrillic. */
const LETTER_RANGES = [
  [0xc0, 0x24f],
  [0x386, 0x3ce],
  [0x400, 0x4f9],
]

/** SQL for a text with those letters replaced, one kind in each step of a loop. */
function foldedSql(text: string): string {
  const common = LETTER_RANGES.flatMap(([first = 0, last = 0]) => unusualLetters(first, last))
  // Those of ancient Greek are many and rare, so they are looked for only in a text that has one.
  const letters = [...common, ...unusualLetters(0x1f00, 0x1ffc)]
  const [from, to] = [letters, letters.map(folded)].map((list) => quoteText(list.join('')))
  const steps = `case when text glob '*[\u1f00-\u1ffc]*' then ${letters.length}
    when length(text) < length(cast(text as blob)) and text glob '*[${common.join('')}]*' then ${common.length} else 0 end`
  return `(with recursive steps (remaining, text) as (
      select ${steps}, text from (select replace(replace(${text}, 'ß', 'ss'), 'ẞ', 'ss') as text)
      union all select remaining - 1, replace(text, substr(${from}, remaining, 1), substr(${to}, remaining, 1))
      from steps where remaining > 0) select text from steps where remaining = 0)`
}

/** The names of the index and of its parts. */
function namesOf({ found, key, columns }: Searched): { index: string; keys: string | undefined; triggers: string[] } {
  const index = hashedName(`resourcery_search_${found.name}`, [found.name.toLowerCase(), key, columns])
  // FTS5 finds a row by an integer. A row id that is not the key changes with a vacuum, so other keys get numbers here.
  const keys = found.rowId !== undefined && quote(found.rowId) === key ? undefined : `${index}_keys`
  return { index, keys, triggers: ['insert', 'update', 'delete'].map((event) => `${index}_${event}`) }
}

function statementsOf(searched: Searched): string[] {
  const { found, key, columns } = searched
  const { index, keys, triggers } = namesOf(searched)
  const numberOf = (row: string): string =>
    keys ? `(select id from ${keys} where key = +${row}.${key})` : `${row}.${key}`
  const textOf = (row: string): string =>
    foldedSql(columns.map((column) => `coalesce(${row}.${column}, '')`).join(" || ' ' || "))
  const remove = (row: string): string =>
    `delete from ${index} where rowid = ${numberOf(row)};${keys ? ` delete from ${keys} where key = +${row}.${key};` : ''}`
  // `insert or replace` fires no trigger for the row that it replaces, so an insert removes what that one left.
  const add = `${remove('new')}${keys ? ` insert into ${keys} (key) values (new.${key});` : ''}
    insert into ${index} (rowid, text) values (${numberOf('new')}, ${textOf('new')});`
  const changed = [key, ...columns].map((column) => `old.${column} is not new.${column} collate binary`).join(' or ')
  return [
    ...triggers.map((name) => `drop trigger if exists ${name}`),
    `drop table if exists ${index}`,
    `create virtual table ${index} using fts5 (text, columnsize = 0,
      tokenize = "unicode61 remove_diacritics 2 categories 'L* N* Mn Mc'")`,
    ...(keys
      ? [
          `drop table if exists ${keys}`,
          `create table ${keys} (id integer primary key, key unique)`,
          `insert into ${keys} (key) select ${key} from ${found.quoted}`,
        ]
      : []),
    `insert into ${index} (rowid, text) select ${numberOf('stored')}, ${textOf('stored')} from ${found.quoted} as stored`,
    `insert into ${index} (${index}) values ('optimize')`,
    `create trigger ${triggers[0]} after insert on ${found.quoted} begin ${add} end`,
    `create trigger ${triggers[1]} after update on ${found.quoted} when ${changed} begin ${remove('old')} ${add} end`,
    `create trigger ${triggers[2]} after delete on ${found.quoted} begin ${remove('old')} end`,
  ]
}

const PARTS = {
  sql: "select 1 from sqlite_master where name in (?, ?, ?, ?) and (type = 'table' or tbl_name = ? collate nocase)",
}

export const search: TextSearch = {
  async missing(run, searched) {
    const { found } = searched
    if (found.kind === 'view') throw new UsageError(`${found.name} is a view, which SQLite cannot index for a search`)
    const { index, triggers } = namesOf(searched)
    // A migration that copies a table into a new one drops its triggers, and the index has then missed writes.
    if ((await run(PARTS, [index, ...triggers, found.name])).length === 4) return undefined
    return { what: `the text index of ${found.name}`, sql: statementsOf(searched) }
  },
  condition(searched) {
    const { index, keys } = namesOf(searched)
    const numbers = `(select rowid from ${index} where ${index} match `
    const before = `${searched.key} in ${keys ? `(select key from ${keys} where id in ` : ''}${numbers}`
    return { parts: [before, ''], rest: keys ? '))' : ')', takesConditions: false }
  },
  // A word has only letters and digits, so in quotes it is never an operator.
  parameter: (words) => words.map((word) => `"${word}"*`).join(' '),
}
