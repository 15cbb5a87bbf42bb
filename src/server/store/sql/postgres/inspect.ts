import { UsageError } from '../../../../errors/index.js'
import type { FoundTable, TableName } from '../dialect.js'
import { quote, type Run } from '../statement.js'

const PLACES = {
  sql: `select (to_regclass($1) is not null)::text as plain, (to_regnamespace($2) is not null)::text as schema,
    (to_regclass($3) is not null)::text as qualified`,
}

/** `app.items` is the table `items` of the schema `app`, unless a table has that very name. */
export async function locate(run: Run, given: string, usual: string | undefined): Promise<TableName> {
  const [, named, name = given] = /^([\p{L}\p{N}_$-]+)\.([^.]+)$/u.exec(given) ?? []
  const schema = named ?? usual
  const plain = { name: given, quoted: quote(given) }
  if (schema === undefined) return plain
  const quoted = `${quote(schema)}.${quote(name)}`
  const [row = []] = await run(PLACES, [plain.quoted, quote(schema), quoted])
  const [hasPlain, hasSchema, hasQualified] = row.map((value) => value === 'true')
  if (hasPlain && (named || !hasQualified) && !given.startsWith('resourcery_')) {
    const hasRows = (await run({ sql: `select 1 from ${plain.quoted} limit 1` }, [])).length > 0
    if (named && (hasRows || !hasSchema)) return plain
    if (hasRows)
      throw new UsageError(
        `The URL names the schema ${schema}, but the table ${given} is outside it, with rows. Move it there, take ` +
          `schema out of the URL, or start a new table with table: '${schema}.${given}'`,
      )
  }
  if (!hasSchema) throw new UsageError(`The database has no schema ${schema}, for the table ${name}; create it first`)
  return { schema, name, quoted }
}

/** The store's own columns are nullable but for the key, have one of a few types, and sort text by code point. */
const IS_OWN_COLUMN = `attnotnull = coalesce(attnum = any (select unnest(indkey::int2[]) from pg_index
      where indrelid = attrelid and indisprimary and indnkeyatts = 1), false)
    and attidentity = '' and attgenerated = ''
    and attcollation in (0, (select oid from pg_collation where collname = 'C' limit 1))
    and format_type(atttypid, atttypmod) in ('bigint', 'character varying', 'text', 'double precision', 'numeric',
      'boolean', 'date', 'timestamp(3) without time zone', 'bytea', 'json')`

const INSPECT = {
  sql: `select json_build_object(
    'kind', case relkind when 'r' then 'table' when 'p' then 'partitioned' else 'view' end,
    'isInherited', relkind = 'r' and relhassubclass,
    'columns', (select coalesce(json_agg(json_build_object(
        'name', attname, 'type', lower(format_type(atttypid, atttypmod)), 'notNull', attnotnull,
        'baseType', (select lower(format_type(typbasetype, typtypmod)) from pg_type where oid = atttypid and typtype = 'd'),
        'fallback', case when atthasdef or attidentity <> '' then 'default' end,
        'generated', attgenerated <> '' or attidentity = 'a') order by attnum), '[]')
      from pg_attribute where attrelid = relation.oid and attnum > 0 and not attisdropped),
    'isOwn', relkind = 'r' and exists (select from pg_index where indrelid = relation.oid and indisprimary)
      and (select bool_and(${IS_OWN_COLUMN})
        from pg_attribute where attrelid = relation.oid and attnum > 0 and not attisdropped),
    'primaryKey', (select coalesce(json_agg(attname order by attnum), '[]')
      from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any (conkey)
      where conrelid = relation.oid and contype = 'p' and attnum not in
        (select unnest(partattrs::int2[]) from pg_partitioned_table where partrelid = relation.oid)),
    'indexes', (select coalesce(json_agg(json_build_object(
        'name', own.relname, 'unique', indisunique, 'whole', indpred is null and indisvalid,
        'columns', columns, 'ordered', ordered and amname = 'btree')), '[]')
      from pg_index join pg_class own on own.oid = indexrelid join pg_am on pg_am.oid = own.relam,
        lateral (select json_agg(attname order by place) as columns,
            bool_and(indoption[place] = case when attnotnull then 0 else 2 end) as ordered
          from generate_series(0, indnkeyatts - 1) place
            left join pg_attribute on attrelid = indrelid and attnum = indkey[place]) parts
      where indrelid = relation.oid))::text
    from pg_class relation where relation.oid = to_regclass($1)`,
}

/** Nothing where the table does not exist. */
export async function inspect(run: Run, table: TableName): Promise<FoundTable | undefined> {
  const [row] = await run(INSPECT, [table.quoted])
  return row && { ...table, ...JSON.parse(row[0] as string) }
}
