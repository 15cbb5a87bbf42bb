const { site, TimeoutError } = require('resourcery')

const api = site(process.env.API)
const Person = api.model('person')

afterEach(() => jest.useRealTimers())

test.each([{}, { legacyFakeTimers: true }])('calls finish under fake timers: %j', async (options) => {
  jest.useFakeTimers(options)
  for (let count = 0; count < 3; count++) expect((await Person.find(1)).name).toBe('Real')
  expect((await api.post('/echo', new Blob(['a file']))).data.body).toBe('a file')
  expect((await api.get('/gzip')).data).toEqual([1])
  expect(await new Response((await api.stream('/people.csv')).body).text()).toBe('name\nReal\n')
})

test('a connection that was opened under real timers does not hold a call up', async () => {
  await Person.find(1)
  jest.useFakeTimers()
  expect((await Person.find(1)).name).toBe('Real')
})

test('fake time drives the time-out', async () => {
  jest.useFakeTimers()
  const outcome = api.get('/silent').catch((error) => error)
  await jest.advanceTimersByTimeAsync(60_000)
  expect(await outcome).toBeInstanceOf(TimeoutError)
})
