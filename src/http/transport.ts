import { platform } from '#platform'
import type { Call } from './call.js'
import { sendByFetch } from './fetch-transport.js'
import type { Next } from './types.js'

/** The end of the pipeline: the site's own `fetch`, else the runtime's transport, else the global `fetch`. */
export function transportFor(call: Call): Next {
  const own = call.settings.options.fetch
  const send = own ? undefined : platform.send
  return send
    ? (request) => send(request, call)
    : (request) => sendByFetch(request, call, own ?? ((built) => fetch(built)))
}
