import { site, t } from 'resourcery'

const attributes = { name: t.string(), born_at: t.datetime() }

export class Person extends site(process.env.NEXT_PUBLIC_API).model('person', { attributes }) {}
