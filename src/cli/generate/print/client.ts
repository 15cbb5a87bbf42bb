import type { ClientPlan, Fields, MethodPlan, ModelPlan, SharedType, TypePlan } from '../plan.js'
import { API_FILE, printApi } from './api.js'
import { FileNames } from './file-names.js'
import { Imports, LIBRARY, specifierOf } from './imports.js'
import { type Code, call, group, render } from './layout.js'
import { type ClientNames, printList, printMethod, printSave } from './method.js'
import { printClass } from './model.js'
import { closureOf, type Placed, placeTypes, sharedIn } from './shared-types.js'
import { docComment, quote } from './text.js'
import { builderCode, fieldItems, fieldsCode, typeCode } from './types.js'

/** A file of models or functions, and the types that it names. */
interface Unit {
  file: string
  model?: ModelPlan
  methods: MethodPlan[]
  /** The attributes that it declares itself, where it takes the others from a shared object. */
  overrides?: Fields | undefined
}

const resultOf = ({ returns }: MethodPlan): TypePlan | undefined =>
  typeof returns === 'string' || 'model' in returns ? undefined : returns

/** The types that a class needs as soon as its module is loaded. */
function declaredTypes({ model, overrides }: Unit): TypePlan[] {
  const base: TypePlan[] = overrides && model?.sameAs ? [{ kind: 'shared', shared: model.sameAs }] : []
  return [...base, ...Object.values(overrides ?? model?.attributes ?? {}), ...Object.values(model?.filters ?? {})]
}

/** The types that are needed when the program runs, and not only by the compiler. */
const builtTypes = (unit: Unit): Set<SharedType> => sharedIn([...declaredTypes(unit), ...unit.methods.map(resultOf)])

const argumentTypes = ({ model, methods }: Unit): (TypePlan | undefined)[] => [
  ...methods.flatMap(({ pathParams, body, query }) => [...pathParams.map(({ type }) => type), body, query]),
  ...(model?.lists ?? []).map(({ query }) => query),
]

/** The attributes that differ from the fields of the model's shared object, if most of them do not. */
function overridesOf({ attributes, sameAs }: ModelPlan): Fields | undefined {
  const fields = sameAs?.type.fields
  if (!fields || Object.keys(fields).some((name) => !Object.hasOwn(attributes, name))) return undefined
  const ids = new Map<SharedType, string>()
  const idOf = (shared: SharedType): string =>
    ids.get(shared) ?? (ids.set(shared, `#${ids.size}`).get(shared) as string)
  const textOf = (type: TypePlan): string => render(builderCode(type, { library: String, builder: idOf, type: idOf }))
  const own = Object.entries(attributes).filter(
    ([name, type]) => !Object.hasOwn(fields, name) || textOf(type) !== textOf(fields[name] as TypePlan),
  )
  return own.length * 2 <= Object.keys(attributes).length ? Object.fromEntries(own) : undefined
}

/** Prints the modules of one client. */
class ClientPrinter {
  private readonly units: Unit[]
  private readonly modelFiles: Map<ModelPlan, string>
  private readonly placed: Map<SharedType, Placed>
  /** The types that need a `t` type, and not only a TypeScript one. */
  private readonly built: Set<SharedType>
  /** The objects whose fields are also attributes. */
  private readonly spread: Set<SharedType | undefined>

  constructor(private readonly plan: ClientPlan) {
    const files = new FileNames()
    this.modelFiles = new Map(plan.models.map((model) => [model, files.claim('models', model.name)]))
    this.units = [
      ...[...this.modelFiles].map(([model, file]) => ({ file, model, methods: model.methods ?? [] })),
      ...[...plan.functions].map(([topic, methods]) => ({ file: files.claim('functions', topic), methods })),
    ]
    const allBuilt = (): Set<SharedType> => closureOf(this.units.flatMap((unit) => [...builtTypes(unit)]))
    // A schema that only one class uses is written in that class.
    const needed = allBuilt()
    for (const unit of this.units) {
      const { model } = unit
      const isShared =
        model?.sameAs &&
        (needed.has(model.sameAs) || plan.models.some((other) => other !== model && other.sameAs === model.sameAs))
      if (isShared) unit.overrides = overridesOf(model)
    }
    this.built = allBuilt()
    this.spread = new Set(this.units.map(({ model, overrides }) => overrides && model?.sameAs))
    const uses = new Map(this.units.map((unit) => [unit.file, sharedIn(argumentTypes(unit), builtTypes(unit))]))
    const taken = [
      ...plan.models.map(({ className }) => className),
      ...[...plan.functions.values()].flat().map(({ name }) => name),
    ]
    this.placed = placeTypes(uses, files, taken)
  }

  private placeOf(shared: SharedType): Placed {
    return this.placed.get(shared) as Placed
  }

  /** `cycle` has the types that may not exist yet when this code runs. */
  private namesIn(imports: Imports, cycle: ReadonlySet<SharedType> = new Set()): ClientNames {
    return {
      library: (name, isType) => imports.add(LIBRARY, name, isType),
      api: (name, isType) => imports.add(API_FILE, name, isType),
      model: (model) => imports.add(this.modelFiles.get(model) as string, model.className),
      type: (shared) => imports.add(this.placeOf(shared).file, this.placeOf(shared).typeName, true),
      builder: (shared) => {
        const name = imports.add(this.placeOf(shared).file, `${this.placeOf(shared).variable}Schema`)
        return cycle.has(shared) ? `${imports.add(LIBRARY, 't')}.lazy(() => ${name})` : name
      },
    }
  }

  private printShared(shared: SharedType, imports: Imports): string {
    const { typeName, variable, cycle } = this.placeOf(shared)
    const { type } = shared
    const names = this.namesIn(imports, cycle)
    const doc = docComment(shared.doc)
    const spelt = (): string => render([`export type ${typeName} = `, typeCode(type, names, true)], '', doc)
    if (!this.built.has(shared)) return spelt()
    const fields = this.spread.has(shared) && type.fields
    const before = fields ? [render([`export const ${variable}Fields = `, fieldsCode(fields, names)])] : []
    const builder = fields ? call(`${names.library('t')}.object`, `${variable}Fields`) : builderCode(type, names)
    // The compiler cannot infer a type that holds itself.
    if (cycle.size > 0) {
      const declared = `export const ${variable}Schema: ${names.library('AttributeType', true)}<${typeName}> = `
      return [spelt(), ...before, render([declared, builder])].join('\n\n')
    }
    const inferred = `export type ${typeName} = ${names.library('ValueOf', true)}<typeof ${variable}Schema>`
    return [...before, `${render([`export const ${variable}Schema = `, builder], '', doc)}\n${inferred}`].join('\n\n')
  }

  private attributesCode({ model, overrides }: Unit, imports: Imports): Code | undefined {
    if (!overrides || !model?.sameAs) return undefined
    const { file, variable } = this.placeOf(model.sameAs)
    const base = imports.add(file, `${variable}Fields`)
    const own = fieldItems(overrides, this.namesIn(imports))
    return own.length > 0 ? group('object', [{ code: `...${base}` }, ...own], true) : base
  }

  private printUnit(unit: Unit, imports: Imports): string[] {
    const { model, methods } = unit
    const names = this.namesIn(imports)
    if (!model) return methods.map((method) => printMethod(method, names, true))
    names.api('api')
    const members = [
      ...methods.filter(({ isStatic }) => isStatic).map((method) => printMethod(method, names, false)),
      ...(model.lists ?? []).map((list) => printList(list, names)),
      ...methods.filter(({ isStatic }) => !isStatic).map((method) => printMethod(method, names, false)),
      ...(model.updateType ? [printSave(model.updateType, names)] : []),
    ]
    return [printClass(model, names, members, this.attributesCode(unit, imports))]
  }

  print(): Map<string, string> {
    const units = new Map(this.units.map((unit) => [unit.file, unit]))
    const typesByFile = new Map<string, SharedType[]>(this.units.map(({ file }) => [file, []]))
    for (const [shared, { file }] of this.placed) typesByFile.set(file, [...(typesByFile.get(file) ?? []), shared])
    const files = new Map([[API_FILE, printApi(this.plan)]])
    for (const [file, types] of typesByFile) {
      const unit = units.get(file)
      const imports = new Imports(file)
      // The class comes as early as it can: after only the types that its declaration needs.
      const needed = unit && types.length > 0 ? closureOf(sharedIn(declaredTypes(unit))) : new Set()
      const printed = (isNeeded: boolean): string[] =>
        types.filter((one) => needed.has(one) === isNeeded).map((one) => this.printShared(one, imports))
      const statements = [...printed(true), ...(unit ? this.printUnit(unit, imports) : []), ...printed(false)]
      files.set(file, `${[imports.print(), ...statements].filter(Boolean).join('\n\n')}\n`)
    }
    const exports = [...files.keys()].sort().map((file) => `export * from ${quote(specifierOf('index.ts', file))}\n`)
    return files.set('index.ts', exports.join(''))
  }
}

/** The text of each file of a client, by its path in the folder. */
export const printClient = (plan: ClientPlan): Map<string, string> => new ClientPrinter(plan).print()
