import type { Errors } from '../errors/index.js'
import { isPlain, own } from '../formats/plain.js'
import { isPromise } from '../formats/realm.js'
import type { Spec } from './attribute-type.js'
import type { SchemaResult } from './standard-schema.js'

/**
 * Runs the `.check` rules of a type and of those inside it. Nothing is asked of a nullable attribute with no value.
 * Rules that answer later are added to `pending`, so that a record with none needs no wait.
 */
export function runChecks(spec: Spec, value: unknown, path: string, errors: Errors, pending: Promise<void>[]): void {
  if ((value === null || value === undefined) && spec.nullable) return
  const report = ({ issues = [] }: SchemaResult): void => {
    for (const issue of issues) {
      const steps = Array.from(issue.path ?? [], (step) => String(typeof step === 'object' ? step.key : step))
      errors.add([path, ...steps].join('.'), issue.message)
    }
  }
  for (const schema of spec.checks ?? []) {
    const result = schema['~standard'].validate(value)
    if (isPromise(result)) pending.push(result.then(report))
    else report(result)
  }
  if (spec.item && Array.isArray(value))
    for (const [index, item] of value.entries()) runChecks(spec.item, item, `${path}.${index}`, errors, pending)
  if (isPlain(value))
    for (const [name, field] of Object.entries(spec.fields ?? {}))
      runChecks(field, own(value, name), `${path}.${name}`, errors, pending)
}
