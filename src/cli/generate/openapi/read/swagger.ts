import { mapValues, type Plain } from '../../../../formats/plain.js'
import { asList, asObject, asText, isTrue } from './values.js'

// Swagger 2 is put in the terms of OpenAPI 3 one operation at a time, so that a fault costs only that operation.

const STYLES: Readonly<Record<string, string>> = { ssv: 'spaceDelimited', pipes: 'pipeDelimited', tsv: 'tabDelimited' }

/** A Swagger parameter holds the keywords of its schema itself. */
const schemaOf = ({ name, required, schema, ...keywords }: Plain): unknown => schema ?? keywords

/** A parameter of the path, the query or a header. */
export function upgradeParameter(parameter: Plain): Plain {
  const format = String(parameter.collectionFormat)
  const style = Object.hasOwn(STYLES, format) ? STYLES[format] : 'form'
  return { ...parameter, schema: schemaOf(parameter), style, explode: format === 'multi' }
}

function contentOf(mediaTypes: unknown, schema: unknown, usual: string): Plain {
  const types = [mediaTypes].flat().flatMap((type) => asText(type) ?? [])
  return Object.fromEntries((types.length > 0 ? types : [usual]).map((type) => [type, { schema }]))
}

/** The request body that the parameters `in: body` or `in: formData` describe. */
export function upgradeBody(parameters: Plain[], consumes: unknown): Plain | undefined {
  const body = parameters.find((parameter) => parameter.in === 'body')
  if (body) return { required: body.required, content: contentOf(consumes, body.schema, 'application/json') }
  const fields = parameters.filter((parameter) => parameter.in === 'formData')
  if (fields.length === 0) return undefined
  const required = fields.filter((field) => isTrue(field.required)).map(({ name }) => name)
  const properties = Object.fromEntries(fields.map((field) => [field.name, schemaOf(field)]))
  const forms = asList(consumes).filter((type) => /form/.test(String(type)))
  const hasFile = fields.some(({ type }) => type === 'file')
  const usual = hasFile ? 'multipart/form-data' : 'application/x-www-form-urlencoded'
  return { required: required.length > 0, content: contentOf(hasFile ? [] : forms, { properties, required }, usual) }
}

export const upgradeResponse = (response: Plain, produces: unknown): Plain =>
  response.schema ? { ...response, content: contentOf(produces, response.schema, 'application/json') } : response

/** The `servers` that `host`, `basePath` and `schemes` describe. */
export function upgradeServers({ host, basePath, schemes }: Plain, fetchedBy: string | undefined): Plain[] {
  const path = (asText(basePath) ?? '').replace(/^\/*/, '/')
  const name = asText(host)?.replace(/^\w+:\/\/|\/$/g, '')
  const listed = asList(schemes)
  const scheme = listed.includes('https') ? 'https' : listed.includes('http') ? 'http' : (fetchedBy ?? 'https')
  return [{ url: name ? `${scheme}://${name}${path}` : path }]
}

export const upgradeSecuritySchemes = (definitions: unknown): Plain =>
  mapValues(asObject(definitions), (given) => {
    const scheme = asObject(given)
    if (scheme.type === 'basic') return { type: 'http', scheme: 'basic' }
    return scheme.flow === 'application' ? { ...scheme, flows: { clientCredentials: scheme } } : scheme
  })
