import { HTTPException } from 'hono/http-exception'
import { ConnectionError, Errors, ResourceInvalid } from '../../errors/index.js'
import { conflictErrors } from '../records/conflicts.js'
import { jsonFailure } from '../representations/json.js'
import type { Answer, Failure } from '../representations/representation.js'
import { isCompressed } from '../request/body.js'
import type { Exchange } from '../request/exchange.js'
import { wirePath } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import { representationOf } from './representations.js'

const TITLES: Readonly<Record<number, string>> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  402: 'Payment Required',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  409: 'Conflict',
  410: 'Gone',
  412: 'Precondition Failed',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  501: 'Not Implemented',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
}

const BODY_TYPES = 'application/json, application/xml, application/x-www-form-urlencoded, multipart/form-data'

function statusOf(error: unknown): number {
  if (!(error instanceof ConnectionError)) return 500
  // It came of the handler's own call to another API, whose answer is nothing to do with this request.
  if (error.url !== undefined) return 502
  const { status = error.code === 'CLIENT_ERROR' ? 400 : 500 } = error
  return status >= 400 && status < 600 ? status : 500
}

function onTheWire(served: Served | undefined, inCode: Errors): Errors {
  const errors = new Errors()
  for (const [path, message] of inCode) errors.add(served ? wirePath(served, path) : path, message)
  return errors
}

function failureOf(error: unknown, { served, id }: Exchange): Failure {
  const status = statusOf(error)
  const title = TITLES[status] ?? (status < 500 ? 'Client Error' : 'Server Error')
  if (status >= 500)
    return { status, title, detail: `The service could not answer; its log has request ${id}`, errors: undefined }
  const inCode = error instanceof ResourceInvalid ? error.errors : conflictErrors(error)
  const errors = inCode && onTheWire(served, inCode)
  if (errors?.size === 0) errors.add('base', 'The record is not valid')
  return { status, title, detail: (error as Error).message, errors }
}

/** The headers that HTTP asks of some statuses, where whoever threw has not set them. */
function requiredHeaders(status: number, { host, headers }: Exchange): Record<string, string> {
  if (status === 415) return { accept: BODY_TYPES, ...(isCompressed(headers) && { 'accept-encoding': 'identity' }) }
  if (status === 429 || status === 503) return { 'retry-after': '1' }
  if (status !== 401) return {}
  const challenges = host.authenticators.flatMap(({ challenge }) => challenge ?? [])
  const all = challenges.join(', ') || 'Bearer realm="api"'
  // RFC 6750, 3.1: this tells an OAuth client to get a new token.
  const hadToken = /^bearer /i.test(headers.get('authorization') ?? '')
  return { 'www-authenticate': hadToken ? all.replace('Bearer realm="api"', '$&, error="invalid_token"') : all }
}

/** The answer for an error, and the error that the log should have. It never throws. */
export async function answerFailure(
  exchange: Exchange,
  thrown: unknown,
): Promise<[Answer | Response, fault?: unknown]> {
  const { format, host } = exchange
  let error = thrown
  try {
    error = (await host.options.onError?.(thrown, { request: exchange.request, format })) ?? thrown
  } catch (again) {
    error = again
  }
  const own = error instanceof HTTPException ? error.getResponse() : error
  if (own instanceof Response) return [own, own.status >= 500 ? thrown : undefined]

  let failure = failureOf(error, exchange)
  let rendered = jsonFailure(failure)
  try {
    rendered = (await representationOf(exchange).fail?.(failure, exchange)) ?? rendered
  } catch (again) {
    error = again
    failure = failureOf(undefined, exchange)
    rendered = jsonFailure(failure)
  }
  const { status } = failure
  const headers = {
    ...requiredHeaders(status, exchange),
    ...(rendered.type && { 'content-type': rendered.type }),
    'cache-control': 'no-store',
    ...rendered.headers,
  }
  return [{ status: rendered.status ?? status, headers, body: rendered.body }, status >= 500 ? error : undefined]
}
