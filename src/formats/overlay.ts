import { literalAt } from './literal.js'
import { type Plain, put } from './plain.js'

/** Decoded objects as one, the later over the earlier. Each value keeps the note of how it was written. */
export function overlay(...layers: Plain[]): Plain {
  const merged: Plain = {}
  for (const layer of layers)
    for (const key of Object.keys(layer)) put(merged, key, literalAt(layer, key) ?? layer[key])
  return merged
}

/** A decoded object less some keys. Each value keeps the note of how it was written. */
export function without(data: Plain, ...keys: string[]): Plain {
  const rest = overlay(data)
  for (const key of keys) delete rest[key]
  return rest
}
