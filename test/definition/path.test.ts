import { MissingPrefixParam, site } from 'resourcery'
import { expect, test } from 'vitest'

const pathOf = (prefix, params) => site('http://127.0.0.1').model('item', { prefix }).elementPath(1, params)

test.each([
  ['/v:version', { version: 2 }, '/v2'],
  ['/api-:region/@:user', { region: 'eu', user: 'a/b' }, '/api-eu/@a%2Fb'],
  ['/v:major.:minor', { major: 1, minor: 0 }, '/v1.0'],
  ['/Shops(:shop)', { shop: 3 }, '/Shops(3)'],
  ['/places:search/urn:li:person/a::b', {}, '/places:search/urn:li:person/a::b'],
])('the prefix %s takes %j', (prefix, params, path) => expect(pathOf(prefix, params)).toBe(`${path}/items/1.json`))

test('a parameter inside a segment is demanded like any other', () => {
  expect(() => pathOf('/v:version', {})).toThrow(MissingPrefixParam)
})
