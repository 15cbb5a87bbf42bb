import type { ModelClass } from './model-class.js'
import type { SiteOptions } from './record/options.js'
import type { RecordClass } from './record/setup.js'
import type { AnyRecord } from './record/state.js'

type Self = new () => AnyRecord
declare const model: ModelClass<unknown> | ModelClass<{ singleton: true }>

type EachOverload<Method> = Method extends {
  (...args: infer First): unknown
  (...args: infer Second): unknown
  (...args: infer Third): unknown
  (...args: infer Fourth): infer Result
}
  ? (...args: First | Second | Third | Fourth) => Result
  : never

/** The members of `ModelClass`, each as it is for an untyped model or a singleton. */
interface Signatures {
  knownAttributes: typeof model.knownAttributes
  find: typeof model.find<Self>
  findOrNull: typeof model.findOrNull<Self>
  all: typeof model.all<Self>
  where: typeof model.where<Self>
  first: typeof model.first<Self>
  last: typeof model.last<Self>
  one: typeof model.one<Self>
  existing: typeof model.existing<Self>
  create: typeof model.create<Self>
  createOrThrow: typeof model.createOrThrow<Self>
  build: typeof model.build<Self>
  exists: typeof model.exists<Self>
  delete: typeof model.delete<Self>
  invoke: EachOverload<ModelClass<unknown>['invoke']>
  collectionPath: typeof model.collectionPath<Self>
  elementPath: typeof model.elementPath<Self>
  newElementPath: typeof model.newElementPath<Self>
  with: typeof model.with<RecordClass, SiteOptions>
}

/** A union of functions as one function that must take the arguments of each. */
type Merged<Member> = [Member] extends [(...args: never[]) => infer Result]
  ? (...args: Member extends (...args: infer Args) => unknown ? Args : never) => Result
  : Member

/** What the class behind `ModelClass` must be, so that the compiler notices where the two drift apart. */
export type DeclaredStatics = { [Name in keyof ModelClass<unknown>]: Merged<Signatures[Name]> }
