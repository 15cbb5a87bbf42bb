import { site } from 'resourcery'
import { api, shops, Task } from './api.js'
import { Comment } from './comment.js'

await Comment.find(1, { params: { person_id: 1, more: true } })
await Comment.where({ person_id: 1 })
await Comment.create({ person_id: 1, body: 'a' })
await Task.create({ title: 'a' }, { params: { list_id: 1 } })
await Comment.all({ from: '/comments.json' })
await Comment.invoke<number>('GET', 'count', { params: { person_id: 1 } })
// @ts-expect-error no person_id
await Comment.find(1)
// @ts-expect-error misspelt
await Comment.find(1, { params: { persn_id: 1 } })
// @ts-expect-error not an id
await Comment.find(1, { params: { person_id: null } })
// @ts-expect-error no person_id
await Comment.all()
// @ts-expect-error no person_id
await Comment.first({ from: 'recent' })
// @ts-expect-error no person_id
await Comment.where({ body: 'a' })
// @ts-expect-error no person_id
await Comment.create({ body: 'a' })
// @ts-expect-error no person_id
await Comment.delete(1)
// @ts-expect-error no person_id
await Comment.invoke('GET', 'count')
// @ts-expect-error no person_id
Comment.existing({ id: 1 })
// @ts-expect-error no list_id, which the definition asks for
Task.collectionPath()

const OfAna = Comment.with({ params: { person_id: 1 } })
await OfAna.find(1)
await OfAna.with({ timeout: 5 }).create({ body: 'a' })
await OfAna.invoke('GET', 'count')
await OfAna.invoke<number>('GET', 'count')
class Reply extends OfAna {}
await Reply.all()
// @ts-expect-error another param does not do
await Comment.with({ params: { page: 1 } }).find(1)

const Variant = shops.model('variant', { prefix: '/products/:product_id' })
await Variant.find(1, { params: { shop: 'a', product_id: 1 } })
await Variant.with({ params: { shop: 'a' } })
  .with({ params: { product_id: 1 } })
  .find(1)
await shops
  .with({ params: { shop: 'a' } })
  .model('product')
  .find(1)
await shops.model('product', { params: { shop: 'a' } }).find(1)
await site('https://example.com/:shop', { params: { shop: 'a' } })
  .model('product')
  .find(1)
await site(String(Date.now())).model('product').find(1)
await site(new URL('https://example.com')).model('product').find(1)
// @ts-expect-error no shop
await Variant.find(1, { params: { product_id: 1 } })
// @ts-expect-error no shop
await shops.model('product').all()

const Version = api.model('version', { prefix: '/projects/:project_id', shallow: true })
await Version.find(1)
// @ts-expect-error the collection still needs project_id
await Version.all()

const Account = api.model('account', { singleton: true })
const Profile = api.model('profile', { singleton: true, prefix: '/people/:person_id' })
await Account.find()
await Profile.find({ params: { person_id: 1 } })
// @ts-expect-error a singleton has no id
await Account.find(1)
// @ts-expect-error no person_id
await Profile.find()
// @ts-expect-error others need an id
await Version.find()

const Line = api.model('line', { prefix: '/orders/:order_id', keys: 'snake_case' })
await Line.find(1, { params: { order_id: 1 } })

const Report = api.model('report', { prefix: '/v:version/api-:region2/:owner.:repo/places:search' })
await Report.find(1, { params: { version: 2, region2: 'eu', owner: 'a', repo: 'b' } })
// @ts-expect-error no version
await Report.find(1, { params: { region2: 'eu', owner: 'a', repo: 'b' } })
// @ts-expect-error no repo
await Report.find(1, { params: { version: 2, region2: 'eu', owner: 'a' } })
await site('https://example.com/bot123:TOKEN').model('update').all()
