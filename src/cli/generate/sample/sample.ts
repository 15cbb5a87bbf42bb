import { messageOf } from '../../failure.js'
import { classNameOf, isModelName, modelNameFrom } from '../../names.js'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import type { Found } from './locate.js'

/** Runs work on a source, and names the source in its error. */
export async function about<T>(source: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work()
  } catch (error) {
    throw new Error(`${source}: ${messageOf(error)}`)
  }
}

export function namesFor(flags: GenerateFlags, found: Found, fallback: string): Pick<Plan, 'name' | 'className'> {
  const name = flags.name ?? found.name ?? modelNameFrom(fallback) ?? 'item'
  // The client takes a wrapper off each record only if it is the model's name.
  return { name: found.wrapper && isModelName(found.wrapper) ? found.wrapper : name, className: classNameOf(name) }
}
