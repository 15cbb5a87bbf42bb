import type { ListReply } from '../../conventions/convention.js'
import { pick, pickList } from '../../conventions/envelope.js'
import { findList } from '../../conventions/recognise/list.js'
import { listNames } from '../../conventions/recognise/names.js'
import { findRecord, unwrapped, withDeclaredHeaders, wrapperComplaint } from '../../conventions/recognise/record.js'
import { hasPath } from '../../definition/key-path.js'
import { DecodeError } from '../../errors/index.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { excerpt, scalarText } from '../../formats/scalar.js'
import { namedCodec } from '../../http/reply-body.js'
import type { Reply } from '../../http/types.js'
import { withLinkedKey } from '../record/hyperlinks.js'
import type { Setup } from '../record/setup.js'

/** The name of the format that a reply was read as. */
export const formatOf = ({ settings }: Pick<Setup, 'settings'>, reply: Reply): string =>
  (namedCodec(settings, reply.headers) ?? settings.codec).name

function missing(what: string, data: unknown): DecodeError {
  if (data === undefined) return new DecodeError(`${what} was due, and the body is empty`)
  const found = isPlain(data)
    ? `the keys ${excerpt(Object.keys(data).join(', '), 200)}`
    : Array.isArray(data)
      ? 'a list'
      : excerpt(data === null ? 'null' : (scalarText(data) ?? ''))
  return new DecodeError(
    `${what} was due, and the body has ${found}; say where it is with the envelope option, or check the convention`,
  )
}

function locateRecord(setup: Setup, reply: Reply): unknown {
  const { data } = reply
  const { convention, info } = setup
  const { envelope, root } = convention
  const hasId = (value: unknown): value is Plain => isPlain(value) && hasPath(value, info.key)
  if (!envelope && hasId(data)) return data
  // An API that wants a written record in a key often answers with it there.
  const inRoot = !envelope && typeof root === 'string' && isPlain(data) && data[root]
  if (hasId(inRoot)) return inRoot
  const format = formatOf(setup, reply)
  const found = findRecord(setup, data, format)
  if (!envelope || data === undefined) return found
  // An API that wraps its lists often leaves single records bare.
  return pick(envelope, data, format === 'xml') ?? (hasId(found) && found)
}

/** A record's data as the model reads it. */
export function adapted(setup: Setup, raw: Plain): Plain {
  const { adapt, urlOf } = setup.convention
  const data = adapt ? adapt(raw, setup.info) : raw
  return urlOf ? withLinkedKey(setup, data) : data
}

/** The record in a reply, or `null` where the convention says that the reply has none. */
export function recordOrNullIn(setup: Setup, reply: Reply): Plain | null {
  const stated = setup.convention.readRecord?.(reply, setup.info)
  const found = stated === undefined ? locateRecord(setup, reply) : stated
  if (stated === null) return null
  if (!isPlain(found)) throw missing(`a ${setup.definition.name}`, reply.data)
  return adapted(setup, found)
}

/** The record in a reply. */
export function recordIn(setup: Setup, reply: Reply): Plain {
  const raw = recordOrNullIn(setup, reply)
  if (!raw) throw missing(`a ${setup.definition.name}`, reply.data)
  return unlessWrapped(setup, raw)
}

/** Refuses data whose declared attributes all stand one level down, where the record would not have them. */
export function unlessWrapped(setup: Setup, raw: Plain): Plain {
  const complaint = wrapperComplaint(setup, raw)
  if (complaint) throw new DecodeError(complaint)
  return raw
}

/** The records of a list, each of which may be wrapped in the model's name. */
export function rawsIn(setup: Setup, list: readonly unknown[]): Plain[] {
  const { adapt, urlOf } = setup.convention
  const raws = list.map((item, index) => {
    const raw = isPlain(item) ? unwrapped(setup, item, false) : item
    if (!isPlain(raw)) throw new DecodeError(`item ${index + 1} of the list is not a record`)
    return adapt || urlOf ? adapted(setup, raw) : raw
  })
  if (raws[0]) unlessWrapped(setup, raws[0])
  return raws
}

/** One page of a list, as its reply has it. */
export interface ListPage extends Pick<ListReply, 'total' | 'next'> {
  readonly raws: Plain[]
  readonly meta: Plain
}

/** The list in a reply. `from` is the name that it was asked for by, if any. */
export function listIn(setup: Setup, reply: Reply, from?: string): ListPage {
  const { data, status } = reply
  if (status === 204) return { raws: [], meta: {} }
  const { envelope, readList } = setup.convention
  const stated = readList?.(reply, setup.info)
  if (stated && !Array.isArray(stated.records))
    throw new DecodeError(`the convention ${setup.convention.name} found no list here; check the convention option`)
  if (stated) return { ...stated, raws: rawsIn(setup, stated.records), meta: stated.meta ?? {} }
  const format = formatOf(setup, reply)
  const isXml = format === 'xml'
  const found =
    envelope && data !== undefined ? pickList(setup, envelope, data, isXml) : findList(setup, data, isXml, from)
  if (!found) throw missing(`a list of ${listNames(setup)[0]}`, data)
  const raws = rawsIn(setup, found[0])
  return { raws: format === 'csv' ? withDeclaredHeaders(setup, raws) : raws, meta: found[1] }
}
