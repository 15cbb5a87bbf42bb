import { type JsonOptions, type Query, type Reply, t } from 'resourcery'
import { api } from './api.js'
import { Person } from './person.js'
import { is } from './same.js'

export class File extends api.model('file', {
  prefix: '/folders/:folder_id',
  shallow: true,
  primaryKey: 'path',
  attributes: {
    path: t.string(),
    size: t.bigint().readonly(),
    parts: t.array(t.object({ bytes: t.binary(), at: t.datetime() })),
    note: t.string().optional(),
  },
  filters: { after: t.datetime({ unix: 's' }) },
}) {}

const file = await File.find('a')
export const json = file.toJSON()
is<string>()(json.size)
is<{ bytes: string; at: Date }[]>()(json.parts)
is<string | undefined>()(json.note)
is<unknown>()(json.id)
is<unknown>()(json.undeclared)
is<string | undefined>()(file.toJSON({ only: ['path'] }).path)
is<ReturnType<File['toJSON']>>()(json)
is<File>()(File.existing(json))
Person.existing((await Person.find(1)).toJSON())
File.existing({ path: 'a', parts: [{ bytes: 'AA==', at: '2026-01-31T09:30:00Z' }] })
// @ts-expect-error misspelt
File.existing({ paht: 'a' })

// An override may give any object, and may edit what it inherits.
export class Brief extends Person {
  override toJSON() {
    return { label: this.name }
  }
}
export class Discreet extends Person {
  override toJSON(options?: JsonOptions): Record<string, unknown> {
    const data = options ? super.toJSON(options) : super.toJSON()
    const whole = super.toJSON()
    delete whole.name
    whole.created_at = 'long ago'
    return { ...data, ...whole }
  }
}
export const serializable: { toJSON(): Record<string, unknown> } = file

const files = File.where({ folder_id: 1, after: new Date() }).where({ after: undefined })
export const open: Query<File> = files
export const narrow = <R>(query: Query<R>) => query.where({ any: 1 })
Person.where({ name: ['a', 'b'], undeclared: { gt: 1 } })
file.errors.on('anything')
// @ts-expect-error not a filter
File.where({ folder_id: 1, before: new Date() })
// @ts-expect-error not a filter
files.limit(1).where({ path: 'a' })
// @ts-expect-error wrong type
files.where({ after: 5 })

is<bigint[]>()(await file.invoke('GET', 'sizes', { returns: t.array(t.bigint()) }))
is<Date | undefined>()(await Person.invoke('GET', 'latest', { returns: t.datetime().optional() }))
is<File[]>()(await File.invoke('GET', 'recent', { params: { folder_id: 1 }, returns: [File] }))
is<Reply<Person>>()(await api.post('/sign_in', {}, { returns: Person }))
// @ts-expect-error the path needs folder_id
await File.invoke('GET', 'recent', { returns: [File] })
