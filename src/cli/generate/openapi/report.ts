import type { MethodPlan, ModelPlan } from '../plan.js'
import type { Operation } from './read/operations.js'

/** An operation, and the code that calls it. */
export interface Reached {
  operation: Pick<Operation, 'label' | 'tags'>
  /** The model that it belongs to, or the function that it is. */
  home: ModelPlan | MethodPlan
  by: string
  kind: 'action' | 'method' | 'function'
}

/** What the user should know about a run. */
export class Report {
  /** Choices that the document left open, each with the class that it is about, or `api`. */
  guesses: [subject: string, text: string][] = []
  /** Faults of the document that cost a type or a name. */
  readonly warnings = new Set<string>()
  /** The operations that cannot be called, each with the reason. */
  readonly skipped: [operation: string, reason: string][] = []
  reached: Reached[] = []
}
