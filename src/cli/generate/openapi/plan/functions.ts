import { messageOf } from '../../../failure.js'
import { firstFree } from '../../../names.js'
import type { ClientPlan, MethodPlan } from '../../plan.js'
import type { Context } from '../context.js'
import type { Operation } from '../read/operations.js'
import { chainOf, wordsOf } from '../resources/paths.js'
import { camel, snake } from '../words.js'
import { planMethod } from './method.js'
import { functionNames } from './method-names.js'
import type { Style } from './model.js'
import { isReservedVariable } from './reserved.js'

/** Adds these operations to the plan as functions, by their tags, and a site for each other server that they call. */
export function addFunctions(
  context: Context,
  plan: ClientPlan,
  operations: Operation[],
  style: Style,
  serverOf: (operation: Operation) => string | undefined,
): void {
  const { tree, report } = context
  const taken = new Set<string>()
  const sites = new Map<string, string>()
  const claim = (candidates: string[]): string => {
    const name = firstFree(candidates, (one) => taken.has(one) || isReservedVariable(one))
    return taken.add(name) && name
  }
  for (const url of new Set(operations.flatMap((operation) => serverOf(operation) ?? []))) {
    sites.set(
      url,
      claim([camel(`${snake(new URL(url).hostname.replace(/\..*/, '')).replace(/^(?![a-z])|^api$/, 'other')}_api`)]),
    )
    plan.otherSites[sites.get(url) as string] = url
  }
  for (const operation of operations) {
    const node = tree.nodeOf(operation)
    const topic = snake(operation.tags[0] ?? '') || (wordsOf(chainOf(node))[0] ?? 'root')
    try {
      const method = planMethod(context, operation, claim(functionNames(operation, node)), {
        name: '',
        style,
        headers: {},
      })
      const planned: MethodPlan = { ...method, site: sites.get(serverOf(operation) ?? '') }
      plan.functions.set(topic, [...(plan.functions.get(topic) ?? []), planned])
      report.reached.push({ operation, home: planned, by: `${method.name}()`, kind: 'function' })
    } catch (error) {
      report.skipped.push([operation.label, messageOf(error)])
    }
  }
}
