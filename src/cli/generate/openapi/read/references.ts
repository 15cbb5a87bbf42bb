import { realpath, stat } from 'node:fs/promises'
import { dirname, isAbsolute, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isPlain, own, type Plain } from '../../../../formats/plain.js'
import { decodeText } from '../../../../formats/text.js'
import { decodePercent } from '../../../../http/address.js'
import { cannotRead, messageOf } from '../../../failure.js'
import { readBytes } from '../../source.js'
import { parseText } from './parse.js'

const MAX_FILES = 5000
const MAX_TOTAL_MIB = 64

/** Where a document came from, and what its references may reach. */
export interface Origin {
  url: URL
  /** References to URLs, and to files outside the document's folder, are followed. */
  followsAll: boolean
  fetch(url: string): Promise<Uint8Array>
}

/** A `$ref` that leads nowhere, or that may not be followed. */
export class BrokenReference extends Error {}

/** The `$ref`s of a document and of the files that it refers to. A broken one fails only when it is used. */
export class References {
  /** What something refers to, with the name that the reference gives it. */
  readonly names = new Map<unknown, string>()
  private readonly targets = new Map<object, unknown>()
  private readonly files = new Map<string, unknown>()
  private readonly anchors = new Map<string, Plain>()
  private readonly pending: [holder: Plain, base: string][] = []
  private bytes = 0

  private constructor(private readonly origin: Origin) {}

  static async of(document: Plain, origin: Origin): Promise<References> {
    const references = new References(origin)
    references.add(document, origin.url.href)
    // The list grows as other files are read.
    for (const [holder, base] of references.pending) {
      const ref = holder.$ref as string
      const target = await references
        .find(ref, base)
        .catch(
          (error) => new BrokenReference(`$ref ${ref.replace(/\?[^#]*|(?<=\/\/)[^/]*@/g, '')}: ${messageOf(error)}`),
        )
      references.targets.set(holder, target)
    }
    return references
  }

  isReference(value: unknown): value is Plain {
    return this.targets.has(value as object)
  }

  /** What a reference points at, which may be another reference. */
  targetOf(reference: Plain): unknown {
    const target = this.targets.get(reference)
    if (target instanceof BrokenReference) throw target
    return target
  }

  /** The value itself, or what it refers to in the end. */
  resolve(value: unknown): unknown {
    const seen = new Set<unknown>()
    let at = value
    for (; this.isReference(at); at = this.targetOf(at)) {
      if (seen.has(at)) throw new BrokenReference(`$ref ${at.$ref}: it leads back to itself`)
      seen.add(at)
    }
    return at
  }

  private add(data: unknown, base: string): void {
    this.files.set(base, data)
    const seen = new Set<unknown>([data])
    for (const value of seen) {
      if (isPlain(value) && typeof value.$ref === 'string') this.pending.push([value, base])
      if (isPlain(value) && typeof value.$anchor === 'string') this.anchors.set(`${base}#${value.$anchor}`, value)
      for (const inner of Object.values(value ?? {})) if (typeof inner === 'object' && inner) seen.add(inner)
    }
  }

  private async find(ref: string, base: string): Promise<unknown> {
    const [, address = '', fragment = ''] = /^([^#]*)#?(.*)$/s.exec(ref.trim()) ?? []
    const file = address === '' ? base : new URL(address, base).href
    if (!this.files.has(file)) {
      try {
        this.add(await this.load(new URL(file), base), file)
      } catch (error) {
        this.files.set(file, error)
      }
    }
    let target = this.files.get(file)
    if (target instanceof Error) throw target
    const steps = fragment.split('/').map((step) => decodePercent(step).replaceAll('~1', '/').replaceAll('~0', '~'))
    if (steps[0]) target = this.anchors.get(`${file}#${fragment}`)
    for (const step of steps.slice(1))
      target = typeof target === 'object' && target ? own(target as Plain, step) : undefined
    if (target === undefined || target === null) throw new Error('there is nothing at that place')
    const name = steps.findLast((step) => !/^(|\d+|schema|items|content|(all|any|one)Of|responses|\w+\/.+)$/.test(step))
    if (!this.names.has(target)) this.names.set(target, name ?? file.replace(/.*\/|\.\w+$/g, ''))
    return target
  }

  private async load(url: URL, base: string): Promise<unknown> {
    if (this.files.size > MAX_FILES) throw new Error(`the document has more than ${MAX_FILES} files`)
    if (this.bytes > MAX_TOTAL_MIB * 2 ** 20) throw new Error(`its files are larger than ${MAX_TOTAL_MIB} MiB`)
    const isRemote = /^https?:$/.test(url.protocol)
    if (!isRemote && !(url.protocol === 'file:' && base.startsWith('file:')))
      throw new Error('a document from a URL can refer only to URLs, and a file only to files and URLs')
    if (isRemote && !this.origin.followsAll) throw new Error('a URL is followed only with --follow-refs')
    const bytes = isRemote ? await this.origin.fetch(url.href) : await this.readFile(fileURLToPath(url))
    this.bytes += bytes.length
    return parseText(decodeText(bytes))
  }

  private async readFile(path: string): Promise<Uint8Array> {
    const folder = dirname(fileURLToPath(this.origin.url))
    const checkInside = (from: string, to: string): void => {
      const way = relative(from, to)
      if (!this.origin.followsAll && (way.split(sep)[0] === '..' || isAbsolute(way)))
        throw new Error("a file outside the document's folder is followed only with --follow-refs")
    }
    checkInside(folder, path)
    const real = await realpath(path).catch((error) => Promise.reject(cannotRead('the file', error)))
    // A link inside the folder may lead out of it.
    checkInside(await realpath(folder), real)
    if (!(await stat(real)).isFile()) throw new Error('it is not a file')
    return readBytes(real)
  }
}
