export { html } from 'hono/html'
export type { Spec } from '../definition/attribute-type.js'
export { basicAuth, bearerAuth, type Claims, type JwtOptions } from './authenticators.js'
export { type Listening, type ListenOptions, listen } from './listen.js'
export type { CalendarEntry } from './resources/format-options.js'
export type {
  CallbackContext,
  Context,
  Handler,
  Records,
  RequestContext,
  RowOf,
  ServiceTransaction,
  Transaction,
  Values,
} from './resources/handler-types.js'
export type {
  Authenticator,
  RequestLog,
  Route,
  ServeOptions,
  ServiceOptions,
} from './resources/types.js'
export type { Html, Layout, LayoutContext, View, ViewContext } from './resources/views.js'
export { type Service, service } from './service.js'
export { type KyselyInstance, sqlStore } from './store/sql-store.js'
export type { Awaitable, Column, Condition, Order, Row, Selection, Store, Table } from './store/store.js'
