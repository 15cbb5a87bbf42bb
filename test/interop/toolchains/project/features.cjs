// Uses each part of the package that loads a dependency of its own, and gives the results as plain data.
module.exports = async function useFeatures({ client, server, testing }, url) {
  const { basic, digest, httpCache, oauth2, resource, site, t } = client
  const api = site(url)
  const person = resource('person', { attributes: { name: t.string(), born_at: t.datetime().nullable() } })
  const Person = api.model(person)
  const data = async (options, path) => (await api.with(options).get(path)).data

  // structuredClone and TextEncoder come from outside a Jest test's realm, and so do their results.
  const born_at = structuredClone(new Date(0))
  const app = server.service({ store: server.sqlStore(':memory:'), rateLimit: { limit: 9, windowMs: 1000 } })
  const served = async ({ fetch }) => {
    const Served = site('http://api.test', { fetch }).model(person)
    const { id } = await Served.createOrThrow({ name: 'Zoë', born_at })
    return (await Served.find(id)).born_at.getTime()
  }
  return {
    found: (await Person.find(1)).name,
    errors: (await Person.create({ name: '', born_at })).errors.on('name'),
    bytes: (await api.post('/echo', new TextEncoder().encode('é'))).data.body,
    xml: await data({}, '/person.xml'),
    csv: await data({}, '/people.csv'),
    basic: (await data({ auth: basic('a', 'b') }, '/echo')).authorization,
    digest: (await data({ auth: digest('a', 'b') }, '/digest')).name,
    oauth2: (await data({ auth: oauth2({ tokenUrl: `${url}/token`, clientId: 'a' }) }, '/echo')).authorization,
    cached: (await data({ cache: httpCache() }, '/people/1.json')).name,
    throttled: (await data({ throttle: { concurrency: 1 } }, '/people/1.json')).name,
    fake: await served(testing.fake(person)),
    service: await served(app.resources(person)).finally(() => app.close()),
  }
}
