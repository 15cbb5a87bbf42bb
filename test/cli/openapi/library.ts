import { documentWith, integer, list, object, operation, query, ref, text } from './client.js'

const time = { type: 'string', format: 'date-time' }
const about = (summary: string, operationId?: string) => ({ summary, operationId, tags: ['books'] })

/** A document with most of what the generator handles. */
export const library = documentWith(
  {
    '/books': {
      get: operation(object({ data: list(ref('Book')), next_cursor: text }), undefined, {
        parameters: [query('cursor'), query('since', time), query('tags', list(text), { explode: false })],
        tags: ['books'],
      }),
      post: operation(ref('Book'), object({ title: text, isbn: text, author: integer, secret: text }, ['title'])),
    },
    '/books/{book_id}': {
      get: operation(ref('Book')),
      patch: operation(ref('Book'), object({ title: text, author: integer }, [])),
      delete: operation(),
    },
    '/books/{book_id}/lend': {
      post: operation(object({ due: time }), object({ until: time }), about('Lend a book', 'books/lend')),
    },
    '/books/{book_id}/renew': { post: operation(ref('Book'), undefined, about('Renew', 'renewBook')) },
    '/books/stats/{year}': {
      get: operation(integer, undefined, { parameters: [{ name: 'year', in: 'path', schema: integer }] }),
    },
    '/books/{id}/reviews': { get: operation(list(ref('Review'))), post: operation(ref('Review'), object({ text })) },
    '/books/{id}/reviews/{review_number}': { get: operation(ref('Review')), delete: operation() },
    '/books/{id}/cover': {
      get: operation(object({ color: text })),
      put: operation(undefined, object({ color: text })),
    },
    '/authors/{id}': { get: operation(ref('Author')) },
    '/authors/{id}/works': { get: operation(list(ref('Book')), undefined, { parameters: [query('page', integer)] }) },
    '/shelves/{id}': { get: operation(ref('Shelf')) },
    '/ping/{host}': { post: operation(object({ at: time }), undefined, { operationId: 'ping', tags: ['Net tools'] }) },
  },
  {
    Book: {
      description: 'A printed work. It has more to say.',
      ...object({ id: integer, title: text, isbn: text, author: ref('Author'), added: time, errors: list(text) }),
    },
    Author: object({ id: integer, name: text, address: ref('Address') }, ['id', 'name']),
    Address: object({ street: text }),
    Review: object({ id: integer, number: integer, text }),
    Shelf: object({ id: integer, address: ref('Address'), top: ref('Section') }),
    Section: object({ since: time, parts: list(ref('Section')) }),
  },
)
