import { type AnyRecord, stateOf, writableState } from './state.js'

/** Names one association of a record: the other model, and the association's options as text. */
export type Slot = readonly [model: unknown, options: string]

/** What an association has loaded, if it was loaded for this foreign key. */
export function recallLoaded(record: AnyRecord, [model, options]: Slot, key: string): Promise<unknown> | undefined {
  const known = stateOf(record).loaded?.get(model)?.get(options)
  return known?.key === key ? known.value : undefined
}

/** Remembers an association's load. A load that fails is forgotten. */
export function keepLoaded(record: AnyRecord, [model, options]: Slot, key: string, value: Promise<unknown>): void {
  const state = writableState(record)
  state.loaded ??= new Map()
  const slots = state.loaded.get(model) ?? new Map()
  state.loaded.set(model, slots.set(options, { key, value }))
  value.catch(() => slots.get(options)?.value === value && slots.delete(options))
}

export function forgetLoaded(record: AnyRecord): void {
  writableState(record).loaded = undefined
}
