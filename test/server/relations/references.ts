import { resource, t } from 'resourcery'
import { bearerAuth } from 'resourcery/server'
import { expect, test } from 'vitest'
import { idsOf, newService, run } from '../running.js'
import { line, type Open, order, shop } from './shop.js'

const as = (name: string) => ({ authorization: `Bearer ${name}` })

export function referenceTests(open: Open) {
  test('a reference to no record is a 422, beside the other faults', async () => {
    const { app, call } = await shop(open)
    expect((await call('POST /orders', { customer_id: 999, note: 5 })).data.errors).toEqual({
      note: ['is not text'],
      customer_id: ['must exist'],
    })
    expect((await call('PATCH /orders/1', { courier_id: 999 })).data.errors).toEqual({ courier_id: ['must exist'] })
    await expect(app.records(order).create({ customer_id: 999 })).rejects.toThrow('Customer must exist')
    expect(await app.records(order).all()).toEqual([{ id: 1, customer_id: 1, courier_id: null, note: null }])
  })

  test('restrict refuses and names the relation, cascade deletes, and nullify clears', async () => {
    const { app, call } = await shop(open)
    await call('PATCH /orders/1', { courier_id: 2 })
    const refused = await call('DELETE /customers/1')
    expect([refused.status, refused.data.detail]).toEqual([409, 'The customer cannot be deleted while it has orders'])
    expect((await call('DELETE /customers/2')).status).toBe(204)
    expect((await call('/orders/1')).data.courier_id).toBe(null)
    expect((await call('DELETE /orders/1')).status).toBe(204)
    expect(await app.records(line).count()).toBe(0)
    expect((await call('DELETE /customers/1')).status).toBe(204)
  })

  test('a restriction below a cascade undoes the whole delete', async () => {
    const a = resource('shelf', { attributes: {} })
    const b = resource('box', { attributes: { shelf_id: t.integer().references('shelf', { onDelete: 'cascade' }) } })
    const c = resource('item', { attributes: { box_id: t.integer().references('box') } })
    const app = newService({ store: await open() })
      .resources(c)
      .resources(b)
      .resources(a)
    await app.records(a).create({})
    for (const _ of [1, 2]) await app.records(b).create({ shelf_id: 1 })
    await app.records(c).create({ box_id: 2 })
    await expect(app.records(a).delete(1)).rejects.toThrow('The shelf cannot be deleted while its boxes have items')
    expect(await app.records(b).count()).toBe(2)
  })

  test.each([false, true])('a cycle of cascades ends (callbacks: %s)', async (hasCallbacks) => {
    const node = resource('node', {
      attributes: { next_id: t.integer().nullable().references('node', { onDelete: 'cascade' }) },
    })
    const gone = []
    const app = newService({ store: await open() })
    const nodes = app
      .resources(node, hasCallbacks ? { afterDestroy: ({ record }) => gone.push(record.id) } : {})
      .records(node)
    for (const next_id of [null, 1, 2, null]) await nodes.create({ next_id })
    await nodes.update(1, { next_id: 3 })
    await nodes.update(4, { next_id: 4 })
    await nodes.delete(2)
    expect(idsOf(await nodes.all())).toEqual([4])
    await nodes.delete(4)
    expect(gone).toEqual(hasCallbacks ? [1, 3, 2, 4] : [])
  })

  test('a row that was an orphan before can still be read and edited', async () => {
    const store = await open()
    const loose = resource('pet', { attributes: { owner_id: t.integer(), name: t.string() } })
    await newService({ store }).records(loose).create({ owner_id: 7, name: 'Rex' })
    const pet = resource('pet', { attributes: { owner_id: t.integer().references('owner'), name: t.string() } })
    const { call } = await run(
      newService({ store })
        .resources(pet)
        .resources(resource('owner', { attributes: {} })),
    )
    expect((await call('PUT /pets/1?include=owner', { owner_id: 7, name: 'Max' })).data).toEqual({
      id: 1,
      owner_id: 7,
      name: 'Max',
      owner: null,
    })
  })

  test("a target must be in the user's scope, and onDelete acts on others' children without showing them", async () => {
    const own = { scope: ({ user }) => ({ owner: user }) }
    const list = resource('list', { attributes: {} })
    const topic = resource('topic', { attributes: {} })
    const note = resource('note', {
      attributes: {
        list_id: t.integer().nullable().references('list'),
        topic_id: t.integer().nullable().references('topic', { onDelete: 'cascade' }),
      },
    })
    const app = newService({ store: await open(), authenticate: bearerAuth((name) => name) })
    const { call } = await run(app.resources(list, own).resources(topic).resources(note, own))
    await call('POST /lists', {}, as('ana'))
    await call('POST /topics', {}, as('ana'))
    for (const list_id of [1, 2])
      expect((await call('POST /notes', { list_id }, as('bo'))).data).toEqual({ errors: { list_id: ['must exist'] } })
    expect((await call('POST /notes', { topic_id: 1 }, as('bo'))).status).toBe(201)
    expect((await call('DELETE /topics/1', undefined, as('ana'))).status).toBe(204)
    expect(await app.records(note).count()).toBe(0)
  })

  test('a prefix parameter can be a reference, with its includes, nested saves and cascade', async () => {
    const post = resource('post', { keys: 'snake_case', attributes: { title: t.string() } })
    const reply = resource('post_reply', {
      keys: 'snake_case',
      prefix: '/posts/:post_id',
      attributes: { postId: t.integer().references('post', { onDelete: 'cascade' }), fullText: t.string() },
    })
    const app = newService({ store: await open() })
    const { call } = await run(app.resources(post, { nested: ['postReplies'] }).resources(reply))
    expect((await call('POST /posts', { title: 'A', post_replies_attributes: [{}] })).data.errors).toEqual({
      'post_replies.0.full_text': ["can't be blank"],
    })
    const { data } = await call('POST /posts', { title: 'A', post_replies_attributes: [{ full_text: 'Hi' }] })
    expect(data.post_replies).toMatchObject([{ post_id: data.id, full_text: 'Hi' }])
    expect((await call(`/posts/${data.id}/post_replies?include=post`)).data[0].post.title).toBe('A')
    await call(`DELETE /posts/${data.id}`)
    expect(await app.records(reply).count()).toBe(0)
  })
}
