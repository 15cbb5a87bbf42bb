import { type HttpRequest, type Id, type LogEvent, resource, site, t } from 'resourcery'
import { api, task } from './api.js'
import { Person } from './person.js'
import { is } from './same.js'

site('https://example.com', {
  log: (event) => is<LogEvent>()(event),
  middleware: [
    (request, next) => {
      is<HttpRequest>()(request)
      return next(request)
    },
  ],
  envelope: (body) => body.result,
  paginate: ({ data, status }) => {
    is<number>()(status)
    return data.cursor && { after: data.cursor }
  },
})
api.with({ log: (event) => is<LogEvent>()(event), middleware: [(request, next) => next(request)] })
Person.with({ log: (event) => is<LogEvent>()(event), batch: (ids) => ({ id: ids.join() }) })
api.model(task, { envelope: (body) => body.task, paginate: ({ headers }) => headers.get('x-next') })

const Issue = api.model('issue', {
  prefix: '/projects/:project_id',
  attributes: { subject: t.string() },
  middleware: [(request, next) => next(request)],
  envelope: (body) => body.issues,
  paginate: ({ headers }) => headers.get('x-next'),
  batch: (ids) => {
    is<Id[]>()(ids)
    return { issue_id: ids.join(',') }
  },
})
is<string>()(new Issue().subject)
// @ts-expect-error callbacks do not make the compiler forget the prefix
await Issue.all()

// @ts-expect-error misspelt
site('https://example.com', { timeout: 5, sufix: false })
// @ts-expect-error misspelt
api.with({ timeout: 5, sufix: false })
// @ts-expect-error misspelt
api.model('item', { shallow: true, colection: 'stock' })
// @ts-expect-error misspelt
api.model(task, { update: 'patch', rooot: false })
// @ts-expect-error misspelt
resource('item', { shallow: true, colection: 'stock' })
// @ts-expect-error misspelt
Person.with({ timeout: 5, hedaers: {} })
// @ts-expect-error misspelt
await Person.find(1, { parms: {} })
// @ts-expect-error misspelt
await new Person().save({ valdate: false })
// @ts-expect-error not a value that it takes
api.model('item', { update: 'merge' })
// @ts-expect-error a definition cannot be changed by with
Person.with({ timeout: 5, prefix: '/a' })
