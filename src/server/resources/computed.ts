import type { Spec } from '../../definition/attribute-type.js'
import { UsageError } from '../../errors/index.js'
import type { Row } from '../store/store.js'
import type { Served } from './served.js'

const computed = new WeakSet<Spec>()

/** Whether an attribute is filled by the `computed` option, and so has no column. */
export const isComputed = (spec: Spec): boolean => computed.has(spec)

/** The type of an attribute that `computed` fills, for one served resource alone. */
export function computedSpec(served: Served, name: string, declared: Spec | undefined): Spec {
  const { definition, key, createdAt, updatedAt, lockVersion } = served
  if (!declared?.readonly)
    throw new UsageError(
      `${definition.name}: declare ${name} as a read-only attribute, such as t.string().readonly(), to compute it`,
    )
  if ([key.name, createdAt, updatedAt, lockVersion].includes(name))
    throw new UsageError(`${definition.name}: ${name} is kept by the service, and cannot be computed`)
  const spec = { ...declared, unique: false, default: undefined }
  computed.add(spec)
  return spec
}

/** Sets a stored row's computed attributes, in the order of the option, so that each may use those before it. */
export function fillComputed({ definition, options, shape }: Served, row: Row): void {
  for (const [name, compute] of Object.entries(options.computed ?? {})) {
    const value = compute?.(row) ?? null
    if (value instanceof Promise) {
      value.catch(() => {})
      throw new UsageError(`${definition.name}: computed ${name} cannot be async; store the value in a callback`)
    }
    try {
      row[name] = shape.mappingOf(name).cast(value, [value], 0)
    } catch (cause) {
      throw new UsageError(`${definition.name}: computed ${name} returned a value that is not of its type`, { cause })
    }
  }
}
