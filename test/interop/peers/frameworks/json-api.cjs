// A JSON:API server: Fortune, with its records in memory.
const { readFileSync } = require('node:fs')
const { createServer } = require('node:http')
const fortune = require('fortune')
const fortuneHttp = require('fortune-http')
const jsonApi = require('fortune-json-api')

const { authors, books } = JSON.parse(readFileSync('seed.json', 'utf8'))

// Fortune leaves validation to a hook, and copies an error's own properties into the error object that it sends.
function validateBook(context, record, update) {
  const isCreate = context.request.method === 'create'
  const values = isCreate ? record : update?.replace
  if (values && (isCreate || 'title' in values) && !values.title) {
    const error = new fortune.errors.UnprocessableError('must not be blank')
    throw Object.assign(error, { source: { pointer: '/data/attributes/title' } })
  }
  return isCreate ? record : update
}

const store = fortune(
  {
    author: { name: String, books: [Array('book'), 'author'] },
    book: { title: String, genre: String, pages: Number, published: String, author: ['author', 'books'] },
  },
  { hooks: { book: [validateBook] } },
)
const listener = fortuneHttp(store, { serializers: [[jsonApi, { maxLimit: 100 }]] })

async function main() {
  await store.create('author', authors)
  await store.create(
    'book',
    books.map(({ author_id, ...book }) => ({ ...book, author: author_id })),
  )
  // The listener rejects after it has answered with an error.
  const server = createServer((request, response) => listener(request, response).catch(console.error))
  server.listen(process.argv[2], '127.0.0.1')
}

main()
