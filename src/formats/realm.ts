// Tests for built-in values that hold across realms. Jest, a REPL and an iframe each have a `Date` and a `Uint8Array`
// of their own, so `instanceof` fails for a value that came from outside.

const tagOf = (value: unknown): unknown =>
  typeof value === 'object' && value !== null ? (value as Record<symbol, unknown>)[Symbol.toStringTag] : undefined

export const isDate = (value: unknown): value is Date =>
  value instanceof Date ||
  (typeof (value as Date | undefined)?.getTime === 'function' && {}.toString.call(value) === '[object Date]')

export const isError = (value: unknown): value is Error =>
  value instanceof Error || {}.toString.call(value) === '[object Error]'

export const isBytes = (value: unknown): value is Uint8Array => tagOf(value) === 'Uint8Array'
export const isArrayBuffer = (value: unknown): value is ArrayBuffer => tagOf(value) === 'ArrayBuffer'
export const isBlob = (value: unknown): value is Blob => tagOf(value) === 'Blob' || tagOf(value) === 'File'
export const isSet = (value: unknown): value is Set<unknown> => tagOf(value) === 'Set'
export const isMap = (value: unknown): value is Map<unknown, unknown> => tagOf(value) === 'Map'
export const isPromise = (value: unknown): value is Promise<unknown> => tagOf(value) === 'Promise'
export const isUrl = (value: unknown): value is URL => tagOf(value) === 'URL'
export const isSearchParams = (value: unknown): value is URLSearchParams => tagOf(value) === 'URLSearchParams'
export const isFormData = (value: unknown): value is FormData => tagOf(value) === 'FormData'

/** A web stream. It is known by its method, since not every runtime gives it a tag. */
export const isStream = (value: unknown): value is ReadableStream<Uint8Array> =>
  typeof (value as ReadableStream | undefined)?.getReader === 'function'
