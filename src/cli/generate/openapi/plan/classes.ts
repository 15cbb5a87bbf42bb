import { isDeepStrictEqual } from 'node:util'
import { lastStep } from '../../../../definition/path.js'
import { messageOf } from '../../../failure.js'
import { firstFree } from '../../../names.js'
import type { ListPlan, ModelPlan, Options } from '../../plan.js'
import type { Context } from '../context.js'
import type { Operation } from '../read/operations.js'
import type { Resource } from '../resources/actions.js'
import { isFilledBy, type View } from '../resources/find.js'
import { chainOf, paramsOf, wordsOf } from '../resources/paths.js'
import { camel, snake } from '../words.js'
import { envelopeOf } from './envelope.js'
import { paramsType, planMethod } from './method.js'
import { methodNames } from './method-names.js'
import { differences, planModel, type Style, styleOf } from './model.js'
import { nameResources } from './model-names.js'
import { pagingOf } from './paging.js'
import { arraysOf, fixedOf, headersNeeded } from './query.js'
import { isClassMember, isRecordMember } from './reserved.js'

const CALLS = { index: '.all()', show: '.find()', create: '.create()', update: '#save()', destroy: '#destroy()' }

/** The models of a document, and the members that are added to their classes. */
export class Classes {
  readonly models: Map<Resource, ModelPlan>

  constructor(
    private readonly context: Context,
    resources: Resource[],
    private readonly usual: Style,
  ) {
    const names = nameResources(resources)
    this.models = new Map(resources.map((one) => [one, planModel(context, one, names.get(one) as string, usual)]))
    for (const [{ actions }, model] of this.models)
      for (const [action, operation] of Object.entries(actions))
        this.reach(operation, model, CALLS[action as keyof typeof CALLS], 'action')
  }

  private modelOf(resource: Resource): ModelPlan {
    return this.models.get(resource) as ModelPlan
  }

  private reach(operation: Operation, model: ModelPlan, call: string, kind: 'action' | 'method'): void {
    this.context.report.reached.push({ operation, home: model, by: model.className + call, kind })
  }

  private freeName(
    { attributes, lists = [], methods = [] }: ModelPlan,
    candidates: string[],
    isStatic: boolean,
  ): string {
    const isTaken = (name: string): boolean =>
      (isStatic ? isClassMember(name) : isRecordMember(name) || name === 'id' || Object.hasOwn(attributes, name)) ||
      lists.some((one) => one.name === name && (one.kind === 'all') === isStatic) ||
      methods.some((one) => one.name === name && one.isStatic === isStatic)
    return firstFree(candidates, isTaken)
  }

  /** The names for what lies at a resource's path below another's: `comments`, else `listComments`. */
  private namesBelow(child: Resource, above: Resource | undefined): string[] {
    const known = above ? chainOf(above.member ?? above.node) : []
    const words =
      wordsOf(chainOf(child.node).filter((step) => !known.includes(step)))
        .slice(-3)
        .join('_') || 'items'
    const verb = child.singleton ? 'get' : 'list'
    return [...(/^[a-z]/.test(words) && (above || !child.singleton) ? [words] : []), `${verb}_${words}`].map(camel)
  }

  /** Gives a resource's parent the method that leads to it. */
  addAssociation(child: Resource): void {
    const { parent, singleton, actions } = child
    const operation = singleton ? actions.show : actions.index
    if (!operation || !isFilledBy(child.node, parent) || !(parent.actions.show || parent.actions.index)) return
    const [owner, model] = [this.modelOf(parent), this.modelOf(child)]
    const name = this.freeName(owner, this.namesBelow(child, parent), false)
    const param = parent.member?.params[0]
    // An association reads what its record holds under the other model's name, which here would be something else.
    const embedded = singleton ? model.name : lastStep(model.collection ?? '')
    const options = {
      as: Object.entries(owner.attributes).some(([attribute, { from }]) => (from ?? attribute) === embedded)
        ? name
        : undefined,
      foreignKey: param && !model.prefix?.split(`/${owner.collection}/:`)[1]?.startsWith(param) ? param : undefined,
    }
    owner.lists?.push({ name, doc: operation.doc, kind: singleton ? 'hasOne' : 'hasMany', model, options })
  }

  /** Adds the method that lists one model's records from another path. */
  addView({ list, of }: View): void {
    const { context } = this
    const operation = list.actions.index as Operation
    const model = this.modelOf(of)
    const parent =
      isFilledBy(list.node, list.parent) && (list.parent.singleton || paramsOf(list.node).length > 0)
        ? list.parent
        : undefined
    const owner = parent ? this.modelOf(parent) : model
    const name = this.freeName(owner, this.namesBelow(list, parent ?? of), !parent)
    const arrays = arraysOf(context, [operation])
    const { paginate = false, doubt } = pagingOf(context, operation)
    // The records that come of it are still saved and reloaded through the model's own envelope.
    const envelope = envelopeOf(context, { ...of, list: list.list }, model.primaryKey)
    const overrides: Options = {
      ...(!isDeepStrictEqual(envelope, model.envelope) && { envelope }),
      ...(!isDeepStrictEqual(paginate || undefined, model.options?.paginate) && { paginate: paginate || undefined }),
      ...differences({ arrays }, this.styleOf(of)),
    }
    const fixed = fixedOf(context, operation)
    const plan: ListPlan = {
      name,
      doc: operation.doc,
      kind: parent ? 'hasMany' : 'all',
      model,
      overrides,
      options: { from: context.tree.routeOf(operation, parent?.member), as: parent && name },
      query: paramsType(context, operation, arrays ?? this.styleOf(of).arrays, `${owner.name}_${snake(name)}`),
      fixedParams: fixed.params,
    }
    owner.lists?.push(plan)
    const needs = headersNeeded(fixed, (model.options?.headers ?? {}) as Options)
    if (needs.length > 0) context.report.guesses.push([owner.className, `${operation.label} needs ${needs.join(', ')}`])
    if (doubt) context.report.guesses.push([owner.className, `${operation.label}: ${doubt}`])
    this.reach(operation, owner, `${parent ? '#' : '.'}${name}()`, 'method')
  }

  private styleOf(resource: Resource): Style {
    return { ...this.usual, ...differences(styleOf(this.context, resource), {}) }
  }

  addMethod(operation: Operation, resource: Resource, isOfRecord: boolean): void {
    const { context } = this
    const model = this.modelOf(resource)
    const name = this.freeName(
      model,
      methodNames(operation, context.tree.nodeOf(operation), resource, model.name),
      !isOfRecord,
    )
    try {
      const method = planMethod(context, operation, name, {
        name: model.name,
        style: this.styleOf(resource),
        headers: (model.options?.headers ?? {}) as Options,
        member: isOfRecord ? resource.member : undefined,
        own: [resource, model],
      })
      model.methods?.push(method)
      this.reach(operation, model, `${isOfRecord ? '#' : '.'}${name}()`, 'method')
    } catch (error) {
      context.report.skipped.push([operation.label, messageOf(error)])
    }
  }
}
