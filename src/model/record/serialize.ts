import { wireObject } from '../../definition/to-wire.js'
import { toBase64 } from '../../formats/base64.js'
import { isPlain, mapValues, type Plain } from '../../formats/plain.js'
import { isBytes } from '../../formats/realm.js'
import { writeXml, type XmlOptions } from '../../formats/xml-write.js'
import { snapshotOf } from './attributes.js'
import { setupOf } from './setup.js'
import { type AnyRecord, stateOf } from './state.js'

/** Chooses attributes by their names in code. */
export interface JsonOptions<Name = string> {
  /** Gives only these. */
  only?: readonly Name[]
  /** Leaves these out. */
  except?: readonly Name[]
}

function selected(record: AnyRecord, { only, except }: JsonOptions<unknown>): Plain {
  const wanted = (name: string): boolean => (only?.includes(name) ?? true) && !except?.includes(name)
  return Object.fromEntries(Object.entries(snapshotOf(record)).filter(([name]) => wanted(name)))
}

function stringifiable(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (isBytes(value)) return toBase64(value)
  if (Array.isArray(value)) return value.map(stringifiable)
  return isPlain(value) ? mapValues(value, stringifiable) : value
}

export const jsonOf = (record: AnyRecord, selection: JsonOptions<unknown>): Plain =>
  stringifiable(selected(record, selection)) as Plain

const XML_OPTIONS = ['indent', 'dasherize', 'camelize', 'skipInstruct', 'only', 'except']

export function xmlOf(record: AnyRecord, options: XmlOptions & JsonOptions<unknown>): string {
  const { definition, shape, settings } = setupOf(record)
  for (const name of Object.keys(options))
    if (!XML_OPTIONS.includes(name)) {
      const message = `toXml has no option ${name}, so it has no effect; it has ${XML_OPTIONS.join(', ')}`
      settings.warn(`toXml.${name}`, message, definition)
    }
  return writeXml(definition.name, wireObject(shape, selected(record, options), stateOf(record).stored.raw), options)
}
