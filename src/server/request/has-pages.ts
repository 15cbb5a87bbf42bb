import type { Served } from '../resources/served.js'
import type { Host } from './host.js'

/** Whether a resource, or with none the service itself, answers in HTML. */
export const hasPages = (host: Host, served?: Served): boolean =>
  (served?.options.pages ?? host.options.pages) !== false
