import { sendByFetch } from '../fetch-transport.js'
import type { Platform } from './platform.js'

export const platform: Platform = {
  send: (request, call) => sendByFetch(request, call, (built) => fetch(built)),
}
