import { expect, test } from 'vitest'
import { readRefusal, withReason } from '../../../src/conventions/recognise/messages.js'
import { readXml } from '../../../src/formats/xml-read.js'

const readMessages = (body, known?) => withReason(readRefusal(body, known).errors)
const KNOWN = ['first', 'first_name', 'name', 'project_id']
const read = (body: string) =>
  readMessages(body.startsWith('<') ? readXml(body, 100) : JSON.parse(body), KNOWN).toJSON()

test.each([
  '{"errors":["Name is blank"]}',
  '{"errors":{"name":["is blank"]}}',
  '{"errors":{"name":"is blank"}}',
  '{"name":["is blank"]}',
  '{"errors":[["name","is blank"]]}',
  '{"errors":{"name":[{"error":"is blank"}]}}',
  '{"errors":{"name":["is blank"],"full_messages":["Name is blank"]}}',
  '{"errors":[{"detail":"is blank","source":{"pointer":"/data/attributes/name"}}]}',
  '{"title":"Invalid","errors":[{"detail":"is blank","pointer":"#/name"}]}',
  '{"title":"Invalid","invalid-params":[{"name":"name","reason":"is blank"}]}',
  '{"message":"Failed","errors":[{"field":"name","message":"is blank"}]}',
  '{"detail":[{"loc":["body","name"],"msg":"is blank"}]}',
  '{"detail":null,"error":{"name":"is blank"}}',
  '{"statusCode":422,"error":"Unprocessable Entity","message":["name is blank"]}',
  '<errors><error>Name is blank</error></errors>',
  '<errors type="array"><error>Name is blank</error></errors>',
  '<errors><error field="name">is blank</error></errors>',
  '<hash><name type="array"><name>is blank</name></name></hash>',
  '<problem><title>Invalid</title><errors><i><detail>is blank</detail><pointer>#/name</pointer></i></errors></problem>',
  '{"type":"/invalid","title":"Invalid","name":["is blank"]}',
])('%s is one message on name', (body) => expect(read(body)).toEqual({ name: ['is blank'] }))

test('a sentence goes to the longest known attribute that starts it, else to base', () => {
  expect(read('{"errors":["First name cannot be empty","Project is closed","Names differ"]}')).toEqual({
    first_name: ['cannot be empty'],
    project_id: ['is closed'],
    base: ['Names differ'],
  })
})

test.each([
  '{"errors":{"address.street":["is blank"]}}',
  '{"errors":{"address":{"street":["is blank"]}}}',
  '{"errors":[{"detail":"is blank","source":{"pointer":"/data/attributes/address/street"}}]}',
])('%s is kept under address.street', (body) => expect(read(body)).toEqual({ 'address.street': ['is blank'] }))

test.each([
  '{"errors":"out of stock"}',
  '{"error":"out of stock"}',
  '{"error":{"code":7,"message":"out of stock"}}',
  '{"errors":[],"message":"out of stock"}',
  '{"non_field_errors":["out of stock"]}',
  '{"timestamp":"2020-01-02","status":422,"path":"/items","error":"out of stock"}',
  '{"type":"about:blank","title":"Invalid","status":422,"detail":"out of stock"}',
  '{"type":"/stock","title":"Invalid","detail":"out of stock","sku":"A1","shops":["/shops/1"],"last":{"by":"Ada"}}',
  '{"type":"urn:stock","title":"out of stock","shops":[{"city":"Oslo"}]}',
  '<problem><detail>out of stock</detail><left>0</left><shops><i>/shops/1</i><i>/shops/2</i></shops></problem>',
  '{"errors":[{"detail":"out of stock","pointer":"#"}]}',
  '"out of stock"',
])('%s is a message on base', (body) => expect(read(body)).toEqual({ base: ['out of stock'] }))

test.each([[undefined], [''], ['<html><p>Oops'], [{}], [{ errors: ' ' }], [{ errors: [[{ toString: 1 }, null]] }]])(
  'the body %j still gives a message',
  (body) => expect(readMessages(body).on('base')).toEqual(['The server refused the record without saying why']),
)

test.each([
  ['#/pr%C3%A9nom', 'prénom'],
  ['/size/w~1h~01', 'size.w/h~1'],
  ['/cut%20', 'cut%20'],
  ['#/100%', '100%'],
])('the pointer %s names %s', (pointer, name) => {
  expect(readMessages({ errors: [{ detail: 'is blank', pointer }] }).toJSON()).toEqual({ [name]: ['is blank'] })
})

test("a problem's own list of messages is kept, whatever it is called", () => {
  const body = { type: '/invalid', title: 'Invalid', violations: [{ message: 'is blank' }] }
  expect(readMessages(body).toJSON()).toEqual({ base: ['is blank'] })
})

test('a huge name is cut, and endless nesting ends', () => {
  const [[name]] = readMessages({ errors: { ['a'.repeat(1e6)]: ['is blank'] } })
  expect(name).toHaveLength(256)
  const errors = { name: 'is blank' }
  errors.inner = errors
  expect(readMessages({ errors }).on('name')).toEqual(['is blank'])
})
