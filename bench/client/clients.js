// Each client with its default options. A job resolves to one record or to a list of them.
import { asOther, OTHERS, people, personSchema, personTypes } from './people.js'

const [{ id: _id, created_at: _created, updated_at: _updated, ...person }] = people(1)
const JSON_BODY = { 'content-type': 'application/json' }

async function undiciText(url, options) {
  const { request } = await import('undici')
  return async () => (await request(url, options?.())).body.text()
}

/** Reads each of the other resources often enough for the engine to compile for it. */
async function useOthers(readerOf) {
  const readers = await Promise.all(OTHERS.map(readerOf))
  for (let round = 0; round < 20; round++) for (const read of readers) await read()
}

const parsed = (read) => async () => JSON.parse(await read())

async function personModel(url, conventionName) {
  const { site, t, [conventionName]: convention } = await import('../../dist/index.js')
  const api = site(url, { convention })
  await useOthers((name) => {
    class Other extends api.model(name, { collection: name, attributes: asOther(name, personTypes(t)) }) {}
    return () => Other.all()
  })
  return class Person extends api.model('person', { attributes: personTypes(t) }) {}
}

export const clients = {
  async 'undici + JSON.parse'(url) {
    const post = () => ({ method: 'POST', headers: JSON_BODY, body: JSON.stringify({ person }) })
    await useOthers(async (name) => parsed(await undiciText(`${url}/${name}.json`)))
    return {
      find: parsed(await undiciText(`${url}/people/1.json`)),
      list: parsed(await undiciText(`${url}/people.json`)),
      create: parsed(await undiciText(`${url}/people.json`, post)),
    }
  },

  async 'undici + Zod'(url) {
    const { z } = await import('zod')
    const checked = async (path, schema) => {
      const read = parsed(await undiciText(url + path))
      return async () => schema.parse(await read())
    }
    const schema = personSchema(z)
    await useOthers((name) => checked(`/${name}.json`, z.array(z.object(asOther(name, schema.shape)))))
    return { find: await checked('/people/1.json', schema), list: await checked('/people.json', z.array(schema)) }
  },

  async 'undici + fast-xml-parser'(url) {
    const { XMLParser } = await import('fast-xml-parser')
    const read = await undiciText(`${url}/people.xml`)
    // Rails' types and nils are in attributes, so a reader of its XML needs them.
    const parser = new XMLParser({ ignoreAttributes: false })
    return { xml: async () => parser.parse(await read()).people.person }
  },

  async Resourcery(url) {
    const Person = await personModel(url, 'rails')
    const InXml = Person.with({ format: 'xml' })
    return {
      find: () => Person.find(1),
      list: () => Person.all(),
      xml: () => InXml.all(),
      create: () => Person.create(person),
    }
  },

  async 'Resourcery, under rest'(url) {
    const Person = await personModel(url, 'rest')
    return { find: () => Person.find(1) }
  },

  // Its process forbids `new Function`, so it reads as a browser does.
  async 'Resourcery, with no eval'(url) {
    const Person = await personModel(url, 'rails')
    return { list: () => Person.all() }
  },

  async fetch(url) {
    const json = async (path, options) => (await fetch(url + path, options)).json()
    return {
      find: () => json('/people/1.json'),
      list: () => json('/people.json'),
      create: () => json('/people.json', { method: 'POST', headers: JSON_BODY, body: JSON.stringify({ person }) }),
    }
  },

  ky: (url) => import('ky').then(({ default: ky }) => fluent(ky, url)),
  got: (url) => import('got').then(({ default: got }) => fluent(got, url)),

  async axios(url) {
    const { default: axios } = await import('axios')
    return {
      find: async () => (await axios.get(`${url}/people/1.json`)).data,
      list: async () => (await axios.get(`${url}/people.json`)).data,
      create: async () => (await axios.post(`${url}/people.json`, { person })).data,
    }
  },

  async Backbone(url) {
    const { default: Backbone } = await import('backbone')
    // Backbone leaves the transport to jQuery; on Node, fetch stands in.
    Backbone.ajax = async ({ url: path, type, data, success }) =>
      success(await (await fetch(`${url}${path}.json`, { method: type, body: data, headers: JSON_BODY })).json())
    const Person = Backbone.Model.extend({ urlRoot: '/people' })
    const People = Backbone.Collection.extend({ model: Person, url: '/people' })
    const after = (model, action) => model[action]().then(() => model)
    return {
      find: () => after(new Person({ id: 1 }), 'fetch'),
      list: () => after(new People(), 'fetch'),
      create: () => after(new Person(person), 'save'),
    }
  },
}

function fluent(client, url) {
  return {
    find: () => client.get(`${url}/people/1.json`).json(),
    list: () => client.get(`${url}/people.json`).json(),
    create: () => client.post(`${url}/people.json`, { json: { person } }).json(),
  }
}
