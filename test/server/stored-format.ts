// What the databases in ./fixtures hold. The values are made up.
import { resource, t } from 'resourcery'
import { service, sqlStore } from 'resourcery/server'

export const sample = resource('sample', {
  keys: 'snake_case',
  attributes: {
    name: t.string().unique(),
    notes: t.text().nullable(),
    quantity: t.integer().nullable(),
    serial: t.bigint().nullable(),
    ratio: t.float().nullable(),
    price: t.decimal().nullable(),
    active: t.boolean().nullable(),
    bornOn: t.date().nullable(),
    seenAt: t.datetime().nullable(),
    photo: t.binary().nullable(),
    size: t.enum(['small', 'large']).nullable(),
    grade: t.enum([1, 2, 3]).nullable(),
    tags: t.array(t.string()).nullable(),
    origin: t
      .object({ zipCode: t.string(), since: t.datetime(), code: t.bigint(), fee: t.decimal(), seal: t.binary() })
      .nullable(),
    extra: t.json().nullable(),
    secret: t.string().writeonly().nullable(),
    label: t.string().from('display_name').default('none'),
    createdAt: t.datetime().readonly(),
    updatedAt: t.datetime().readonly(),
    lockVersion: t.integer().readonly(),
  },
})
export const remark = resource('remark', { prefix: '/samples/:sample_id', attributes: { body: t.text() } })

export const WRITTEN_AT = new Date('2026-12-21T12:00:00.000Z')

export const FULL = {
  name: 'Zoë’s “first” 😀',
  notes: '\nTwo\r\nlines\t',
  quantity: -9_007_199_254_740_991,
  serial: 9_223_372_036_854_775_807n,
  ratio: 0.30000000000000004,
  price: '12345678901234567890.1234567890',
  active: false,
  bornOn: '2020-02-29',
  seenAt: new Date('1969-07-20T20:17:40.123Z'),
  photo: new Uint8Array([0, 255, 128, 10]),
  size: 'large',
  grade: 2,
  tags: ['007', ''],
  origin: { zipCode: '0123', since: new Date(0), code: 9_007_199_254_740_993n, fee: '1.50', seal: new Uint8Array([1]) },
  extra: { Big_Key: 9_007_199_254_740_993n, list: [null, true, 1.5] },
  secret: 'hunter2',
  label: 'Full',
}

export const open = (file) =>
  service({ store: sqlStore(file), authenticate: () => ({ id: 7 }) })
    .resources(sample, { scope: ({ user }) => ({ owner_id: user.id }), indexes: ['price'] })
    .resources(remark)

export const keyedCreate = () =>
  new Request('http://api.test/samples', {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'idempotency-key': 'first' },
    body: '{"name":"Empty"}',
  })

// The same resources with all that the second stored format adds: a text index, a reference, a column with its own
// default, and on SQLite the highest key of a table that has no autoincrement.
export const linkedRemark = resource('remark', {
  prefix: '/samples/:sample_id',
  attributes: {
    body: t.text(),
    sample_id: t.integer().references('sample', { onDelete: 'cascade' }),
    see_also_id: t.integer().nullable().references('sample', { inverse: 'mentions' }),
  },
})
export const badge = resource('badge', { attributes: { colour: t.string().default("robin's egg") } })

export const openGrown = (target) =>
  service({ store: sqlStore(target), authenticate: () => ({ id: 7 }) })
    .resources(sample, { scope: ({ user }) => ({ owner_id: user.id }), indexes: ['price'], search: ['name', 'notes'] })
    .resources(linkedRemark)
    .resources(badge)
