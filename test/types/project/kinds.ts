import { type AttributeType, t, type ValueOf } from 'resourcery'
import { api } from './api.js'
import { is } from './same.js'

export const node = t.object({
  name: t.string(),
  note: t.string().optional(),
  parent: t.lazy((): AttributeType<Node> => node).nullable(),
  children: t.array(t.lazy((): AttributeType<Node> => node)).optional(),
  next: t.union([t.string(), t.lazy((): AttributeType<Node> => node)]).optional(),
})
export interface Node extends ValueOf<typeof node> {}

export const cat = t.object({ type: t.enum(['cat']), lives: t.integer() })
export const dog = t.object({ type: t.enum(['dog']), walkedAt: t.datetime({ unix: 's' }) })

export class Owner extends api.model('owner', {
  primaryKey: 'metadata.name',
  attributes: {
    metadata: t.object({ name: t.string() }),
    pet: t.union([cat, dog]),
    size: t.union([t.integer(), t.string()]).nullable(),
    prices: t.record(t.decimal()),
    tree: node,
    nickname: t.string().optional(),
    seenAt: t.datetime().readonly().optional(),
    region: t.string().createOnly(),
    vet: t.object({ id: t.integer() }).readonly(),
    vetId: t.integer().writeonly().from('vet').references('vet', { onDelete: 'nullify' }),
  },
}) {}

const owner = await Owner.find('ana')
is<string>()(owner.id)
is<number | string | null>()(owner.size)
is<Record<string, string>>()(owner.prices)
is<string | undefined>()(owner.nickname)
is<Date | undefined>()(owner.seenAt)
is<string | undefined>()(owner.tree.parent?.children?.[0]?.name)
if (owner.pet.type === 'dog') is<Date>()(owner.pet.walkedAt)
delete owner.nickname
await Owner.create({ region: 'eu', vetId: 1, tree: { name: 'a', parent: null } })
is<{ type: 'cat'; lives: number }>()({} as ValueOf<typeof cat>)

// @ts-expect-error only a cat has lives
owner.pet.lives
// @ts-expect-error optional is not nullable
owner.nickname = null
// @ts-expect-error read-only
owner.seenAt = new Date()
// @ts-expect-error no such unit
t.datetime({ unix: 'us' })
// @ts-expect-error no such action
t.integer().references('vet', { onDelete: 'ignore' })
