// Each tool mocks a GET, a POST and a DELETE of people, lets other calls through, and returns the way to stop it.
const json = { headers: { 'content-type': 'application/json' } }
const mocked = { id: 1, name: 'Mocked' }
const created = ({ person }) => ({ ...person, id: 7 })

export const tools = {
  async msw(url) {
    const [{ http, HttpResponse }, { setupServer }] = await Promise.all([import('msw'), import('msw/node')])
    const server = setupServer(
      http.get(`${url}/people/1.json`, () => HttpResponse.json(mocked)),
      http.post(`${url}/people.json`, async ({ request }) => HttpResponse.json(created(await request.json()))),
      http.delete(`${url}/people/1.json`, () => new HttpResponse(null, { status: 204 })),
    )
    server.listen({ onUnhandledRequest: 'bypass' })
    return () => server.close()
  },

  async nock(url) {
    const { default: nock } = await import('nock')
    if (!nock.isActive()) nock.activate()
    nock(url)
      .get('/people/1.json')
      .reply(200, mocked)
      .post('/people.json')
      .reply(201, (_, body) => created(body))
      .delete('/people/1.json')
      .reply(204)
    return () => nock.restore()
  },

  async MockAgent(url) {
    const { MockAgent, getGlobalDispatcher, setGlobalDispatcher } = await import('undici')
    const [agent, before] = [new MockAgent(), getGlobalDispatcher()]
    const pool = agent.get(url)
    pool.intercept({ path: '/people/1.json' }).reply(200, mocked, json)
    pool.intercept({ path: '/people.json', method: 'POST' }).reply(201, ({ body }) => created(JSON.parse(body)), json)
    pool.intercept({ path: '/people/1.json', method: 'DELETE' }).reply(204)
    setGlobalDispatcher(agent)
    return () => setGlobalDispatcher(before)
  },
}
