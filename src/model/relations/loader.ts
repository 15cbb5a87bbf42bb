import type { Id, Params } from '../../definition/types.js'
import { writeQuery } from '../../formats/query-write.js'
import { fetchRecord } from '../query/finders.js'
import { Query } from '../query/query.js'
import { elementRoute } from '../query/routes.js'
import { storedId } from '../record/attributes.js'
import { recordsFrom } from '../record/instantiate.js'
import { type RecordClass, SETUP } from '../record/setup.js'
import { type AnyRecord, type Stored, stateOf } from '../record/state.js'

/** Association requests that one loader has on the wire at most. */
const CONCURRENCY = 8
/** Ids in one batch request, which keeps its URL within what servers take. */
const BATCH_SIZE = 100

interface Batch {
  readonly ids: Id[]
  readonly found: Promise<Map<string, Stored>>
}

/** Merges the association loads of one model class, and so of one user. */
export class Loader {
  private readonly flying = new Map<string, Promise<Stored>>()
  private readonly gathering = new Map<string, Batch>()
  private readonly waiting: (() => void)[] = []
  private running = 0

  constructor(private readonly model: RecordClass) {}

  async limited<T>(work: () => Promise<T>): Promise<T> {
    if (this.running < CONCURRENCY) this.running++
    else await new Promise<void>((proceed) => this.waiting.push(proceed))
    try {
      return await work()
    } finally {
      const proceed = this.waiting.shift()
      if (proceed) proceed()
      else this.running--
    }
  }

  /** Callers share the request, and each gets a record of its own, so that an edit of one shows in no other. */
  async find(id: Id, params: Params, run: object): Promise<AnyRecord> {
    const group = writeQuery(params)
    const key = `${group} ${id}`
    let flight = this.flying.get(key)
    if (!flight) {
      flight = this.fetch(id, params, group).finally(() => this.flying.delete(key))
      this.flying.set(key, flight)
    }
    const { raw, source } = await flight
    return recordsFrom(this.model, [raw], { ...source, run })[0] as AnyRecord
  }

  private async fetch(id: Id, params: Params, group: string): Promise<Stored> {
    const setup = this.model[SETUP]
    const route = elementRoute(setup, 'show', id, params)
    const { batch } = setup.settings.options
    const fits =
      batch && !(typeof batch === 'string' && String(id).includes(',')) && !(setup.definition.shallow && !group)
    // A list may leave out a record that exists, such as a closed one, so what it lacks is asked for alone.
    const listed = fits && (await this.join(id, params, group)).get(String(id))
    return listed || stateOf(await this.limited(() => fetchRecord(this.model, route, undefined, id))).stored
  }

  private join(id: Id, params: Params, group: string): Batch['found'] {
    let batch = this.gathering.get(group)
    if (!batch || batch.ids.length >= BATCH_SIZE) {
      const ids: Id[] = []
      // A timer, so that loads which are started a few awaits apart still meet.
      const found = new Promise((resolve) => setTimeout(resolve)).then(() => {
        if (this.gathering.get(group)?.ids === ids) this.gathering.delete(group)
        return this.limited(() => this.list(ids, params))
      })
      batch = { ids, found }
      this.gathering.set(group, batch)
    }
    batch.ids.push(id)
    return batch.found
  }

  private async list(ids: Id[], params: Params): Batch['found'] {
    const { settings, convention } = this.model[SETUP]
    const { batch } = settings.options
    const asked = typeof batch === 'function' ? batch(ids) : convention.batchParams(String(batch), ids)
    // The limit keeps an API that ignores the filter from being read to its end.
    const records = await new Query<AnyRecord>({
      model: this.model,
      options: { params: { ...params, ...asked } },
      limit: ids.length,
    })
    return new Map(records.map((record) => [String(storedId(record)), stateOf(record).stored]))
  }
}

const loaders = new WeakMap<object, WeakMap<RecordClass, Loader>>()

/**
 * The loader that a record's load may share. Where the user's own code can add credentials to a call, two calls on one
 * class may be two users', so only records of the same `run` share.
 */
export function loaderFor(model: RecordClass, run: object): Loader {
  const { auth, middleware, fetch } = model[SETUP].settings.options
  const owner = auth?.varies || middleware?.length || fetch ? run : model
  const known = loaders.get(owner) ?? new WeakMap<RecordClass, Loader>()
  const loader = known.get(model) ?? new Loader(model)
  loaders.set(owner, known.set(model, loader))
  return loader
}
