export type {
  Convention,
  ConventionOptions,
  ListQuery,
  ListReply,
  ModelInfo,
  Pagination,
  Write,
} from './conventions/convention.js'
export { django } from './conventions/django.js'
export { jsonApi } from './conventions/json-api/index.js'
export { laravel } from './conventions/laravel.js'
export { odata } from './conventions/odata/index.js'
export { rails } from './conventions/rails.js'
export { rest } from './conventions/rest.js'
export type { AttributeType, ReferenceOptions } from './definition/attribute-type.js'
export { resource } from './definition/resource.js'
export { t } from './definition/t.js'
export type {
  AttributesOf,
  Definition,
  Id,
  InputOf,
  NoOthers,
  Params,
  ResourceOptions,
  ValueOf,
} from './definition/types.js'
export {
  BadRequest,
  ClientError,
  ConnectionError,
  DecodeError,
  type Errors,
  ForbiddenAccess,
  LimitExceeded,
  type Messages,
  MethodNotAllowed,
  MissingPrefixParam,
  NetworkError,
  NotAcceptable,
  PaymentRequired,
  PreconditionFailed,
  Redirection,
  type ReplyHeaders,
  ResourceConflict,
  ResourceGone,
  ResourceInvalid,
  ResourceNotFound,
  ResourceryError,
  ServerError,
  TimeoutError,
  TlsError,
  TooManyRequests,
  UnauthorizedAccess,
  UnsupportedMediaType,
  UsageError,
} from './errors/index.js'
export type { Format } from './formats/format.js'
export type { XmlOptions } from './formats/xml-write.js'
export type { Auth } from './http/auth/auth.js'
export { basic } from './http/auth/basic.js'
export { bearer } from './http/auth/bearer.js'
export { digest } from './http/auth/digest.js'
export { oauth2 } from './http/auth/oauth2.js'
export type { OAuth2Options, OAuth2Tokens } from './http/auth/oauth2-options.js'
export { type CacheStore, type HttpCache, httpCache } from './http/middleware/cache.js'
export type { CallOptions } from './http/options.js'
export type { Body, HttpReply, HttpRequest, LogEvent, Middleware, Progress, Reply, StreamReply } from './http/types.js'
export type { Model, ModelOf, UntypedRecord } from './model/model.js'
export type { GivenParams, ModelClass, WithParams } from './model/model-class.js'
export type { Page } from './model/query/page.js'
export type { Query } from './model/query/query.js'
export type { RouteOptions } from './model/query/route-call.js'
export type {
  AssociationOptions,
  DestroyOptions,
  InvokeOptions,
  ModelOptions,
  QueryOptions,
  Returned,
  Returning,
  Returns,
  SaveOptions,
  SiteOptions,
} from './model/record/options.js'
export type { JsonOptions } from './model/record/serialize.js'
export { type Site, site } from './model/site.js'
