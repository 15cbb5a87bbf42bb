import { isPlain, type Plain } from '../../../../formats/plain.js'
import { excerpt } from '../../../../formats/scalar.js'
import { messageOf } from '../../../failure.js'

const MAX_DEPTH = 200
/** How many values YAML's aliases may add to those that are written. */
const MAX_ALIASED = 1_000_000

const tooDeep = (): Error => new Error(`it is nested more than ${MAX_DEPTH} levels deep`)

/** Refuses data that is too deep, or that aliases make too large or endless. */
function checkBounds(data: unknown): void {
  const measured = new Map<object, [size: number, height: number]>()
  let aliased = 0
  const measure = (value: unknown, depth: number): [size: number, height: number] => {
    if (typeof value !== 'object' || value === null) return [1, 0]
    const known = measured.get(value)
    if (depth + (known?.[1] ?? 0) > MAX_DEPTH) throw tooDeep()
    aliased += known?.[0] ?? 0
    if (aliased > MAX_ALIASED) throw new Error('its aliases stand for more than a million values')
    if (known) return known
    const whole: [number, number] = [1, 0]
    for (const inner of Object.values(value)) {
      const [size, height] = measure(inner, depth + 1)
      whole[0] += size
      whole[1] = Math.max(whole[1], height + 1)
    }
    measured.set(value, whole)
    return whole
  }
  measure(data, 0)
}

async function parseYaml(text: string, language: string): Promise<unknown> {
  const { CORE_SCHEMA, loadAll, mergeTag } = await import('js-yaml')
  const schema = CORE_SCHEMA.withTags(mergeTag)
  try {
    // With `json`, the last of two equal keys counts, as in JSON.
    return loadAll(text, { schema, json: true, maxDepth: MAX_DEPTH, maxTotalMergeKeys: MAX_ALIASED }).find(Boolean)
  } catch (error) {
    const { reason = messageOf(error), mark } = error as { reason?: string; mark?: { line: number } }
    if (reason.includes('maxDepth')) throw tooDeep()
    throw new Error(`it is not valid ${language}: ${reason}${mark ? `, on line ${mark.line + 1}` : ''}`)
  }
}

/** The data in a JSON or YAML text. */
export async function parseText(given: string): Promise<unknown> {
  // A document that was copied from a page may keep its fence, and one that was edited by hand its comments.
  const bare = /^\s*```/.test(given) ? given.replace(/^```.*$/gm, '') : given
  const text = /^\s*(\/\/|\{)/.test(bare) ? bare.replace(/^[ \t]*\/\/.*$/gm, '') : bare
  let data: unknown
  try {
    data = JSON.parse(text)
  } catch {
    // YAML also reads JSON with a comma too many, and names the line of a fault.
    data = await parseYaml(text, /^\s*[{[]/.test(text) ? 'JSON' : 'YAML')
  }
  checkBounds(data)
  return data
}

const VERSION_KEY = /^[ \t]*["']?(?:openapi|swagger)["']?[ \t]*:|["'](?:openapi|swagger|swaggerVersion)["']\s*:/m

/**
 * The OpenAPI or Swagger document in a text, or `undefined` if the text is something else. With `isExpected`, text
 * that cannot be parsed is an error even if it does not look like a document.
 */
export async function documentIn(text: string, isExpected: boolean): Promise<Plain | undefined> {
  if (/^\s*</.test(text) || !(isExpected || VERSION_KEY.test(text))) return undefined
  const data = await parseText(text).catch((error) => {
    if (isExpected || /^\W*(openapi|swagger)\b/.test(text)) throw error
  })
  if (!isPlain(data) || !['info', 'paths', 'apis'].some((key) => key in data)) return undefined
  const version = data.openapi ?? data.swagger ?? data.swaggerVersion
  if (typeof version !== 'string' && typeof version !== 'number') return undefined
  if (/^\s*v?[23](\.|\s*$)/i.test(String(version))) return data
  throw new Error(`its version is ${excerpt(String(version))}, and only OpenAPI 3 and Swagger 2 can be read`)
}
