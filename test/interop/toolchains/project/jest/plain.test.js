const { site } = require('resourcery')
const { MockAgent, getGlobalDispatcher, setGlobalDispatcher } = require('undici')
const nock = require('nock')

const { API } = process.env
const Person = site(API).model('person')

nock.restore()
require('./features.js')()

test('nock sees a call', async () => {
  nock.activate()
  nock(API).get('/people/1.json').reply(200, { id: 1, name: 'Mocked' })
  expect((await Person.find(1).finally(nock.restore)).name).toBe('Mocked')
})

test('a MockAgent sees a call', async () => {
  const [agent, before] = [new MockAgent(), getGlobalDispatcher()]
  agent.get(API).intercept({ path: '/people/1.json' }).reply(200, { id: 1, name: 'Mocked' })
  setGlobalDispatcher(agent)
  expect((await Person.find(1).finally(() => setGlobalDispatcher(before))).name).toBe('Mocked')
})
