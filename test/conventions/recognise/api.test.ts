import { expect, test } from 'vitest'
import { recogniseApi } from '../../../src/conventions/recognise/api.js'

const resourceObject = { type: 'books', id: '1', attributes: {} }

test.each([
  ['jsonApi', { headers: { 'content-type': 'application/vnd.api+json', 'x-runtime': '0.01' } }],
  ['jsonApi', { data: { data: [resourceObject] }, path: '/books.json' }],
  ['jsonApi', { data: { data: resourceObject } }],
  ['odata', { headers: { 'odata-version': '4.01' } }],
  ['odata', { data: { '@odata.context': '$metadata#Books', value: [] } }],
  ['rails', { headers: { 'x-runtime': '0.01' }, data: { next: null, previous: null, results: [] } }],
  ['rails', { path: '/books.XML' }],
  ['rails', { headers: { 'cache-control': 'max-age=0, private, must-revalidate' } }],
  ['rails', { record: { id: 1, lock_version: 0 } }],
  ['rails', { isWrapped: true }],
  ['laravel', { data: { data: [], path: '/books', per_page: 15 } }],
  ['laravel', { data: { data: [], meta: { path: '/books', per_page: 15 } } }],
  ['laravel', { headers: { 'set-cookie': 'laravel_session=x; path=/' } }],
  ['laravel', { record: { created_at: '2026-01-02T03:04:05.000000Z' } }],
  ['django', { headers: { allow: 'GET, POST, HEAD, OPTIONS' }, path: '/books.json' }],
  ['django', { data: { next: null, previous: null, results: [] } }],
  [undefined, {}],
  [undefined, { data: null }],
  [undefined, { data: { data: [{ id: 1, type: 'novel' }], meta: { per_page: 15 } } }],
  [undefined, { headers: { allow: 'GET,HEAD' }, record: { created_at: '2026-01-02T03:04:05.000Z' } }],
  [undefined, { headers: { 'odata-version': '2.0' } }],
])('%s is recognised from %j', (convention, { headers, ...rest }) => {
  expect(recogniseApi({ path: '/books', data: [], headers: new Headers(headers), ...rest })?.convention).toBe(
    convention,
  )
})
