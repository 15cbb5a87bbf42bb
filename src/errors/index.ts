export {
  ClientError,
  ConnectionError,
  DecodeError,
  type ErrorDetails,
  LimitExceeded,
  MissingPrefixParam,
  NetworkError,
  Redirection,
  type ReplyHeaders,
  ResourceryError,
  ServerError,
  TimeoutError,
  TlsError,
  UsageError,
} from './errors.js'
/** @internal */
export type { ErrorEntry } from './messages.js'
export { Errors, humanize, type Messages } from './messages.js'
export {
  BadRequest,
  errorForStatus,
  ForbiddenAccess,
  MethodNotAllowed,
  NotAcceptable,
  PaymentRequired,
  PreconditionFailed,
  ResourceConflict,
  ResourceGone,
  ResourceInvalid,
  ResourceNotFound,
  TooManyRequests,
  UnauthorizedAccess,
  UnsupportedMediaType,
} from './statuses.js'
