import { lastStep } from '../../../../definition/path.js'
import { BadUsage } from '../../../failure.js'
import type { ClientPlan, MethodPlan, ModelPlan } from '../../plan.js'
import type { Report } from '../report.js'
import { loose, singular, snake } from '../words.js'

const MAX_SUGGESTED = 30

const asTopic = (text: string): string => loose(singular(snake(text)))

/** Keeps the models and functions that have one of these names, collections or tags. */
export function keepOnly(plan: ClientPlan, wanted: string[], report: Report): void {
  const topics = new Map<ModelPlan | MethodPlan, string[]>()
  for (const model of plan.models) topics.set(model, [model.name, lastStep(model.collection ?? '')])
  for (const [topic, functions] of plan.functions) for (const one of functions) topics.set(one, [topic, one.name])
  for (const { home, operation, kind } of report.reached)
    if (kind !== 'method') topics.get(home)?.push(...operation.tags)

  const known = new Set([...topics.values()].flat().map(asTopic))
  const unknown = wanted.find((name) => !known.has(asTopic(name)))
  if (unknown !== undefined) {
    const tags = [...new Set(report.reached.flatMap(({ operation }) => operation.tags))]
    const some = (tags.length > 0 ? tags : plan.models.map(({ name }) => name)).slice(0, MAX_SUGGESTED)
    throw new BadUsage(`--only: no model, collection or tag is called ${unknown}; the document has ${some.join(', ')}`)
  }
  const chosen = new Set(wanted.map(asTopic))
  const kept = new Set(
    [...topics].filter(([, names]) => names.some((name) => chosen.has(asTopic(name)))).map(([home]) => home),
  )
  // A method that was asked for by its tag brings its class, and a method that lists records brings their model.
  for (const { home, operation } of report.reached)
    if (operation.tags.some((tag) => chosen.has(asTopic(tag)))) kept.add(home)
  for (const home of kept)
    if ('lists' in home) for (const list of home.lists ?? []) if (list.overrides) kept.add(list.model)

  plan.models = plan.models.filter((model) => kept.has(model))
  for (const model of plan.models) model.lists = (model.lists ?? []).filter((list) => kept.has(list.model))
  const functions = [...plan.functions].map(([topic, all]) => [topic, all.filter((one) => kept.has(one))] as const)
  plan.functions = new Map(functions.filter(([, all]) => all.length > 0))
  const subjects = new Set(['api', ...plan.models.map(({ className }) => className)])
  report.reached = report.reached.filter(({ home }) => kept.has(home))
  report.guesses = report.guesses.filter(([subject]) => subjects.has(subject))
}
