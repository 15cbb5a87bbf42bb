import { site } from 'resourcery'
import { script } from '../model/script.js'

/** A scripted server, and a site on it with these options. Its warnings are collected. */
export async function scripted(options, ...answers) {
  const server = await script(...answers)
  const warnings: string[] = []
  const api = site(server.url, { retry: false, onWarning: (message) => warnings.push(message), ...options })
  return {
    ...server,
    api,
    warnings,
    Item: api.model('item'),
    Book: api.model('book'),
    Author: api.model('author'),
    /** Each request so far, with its escapes undone. */
    plainCalls: () => server.calls().map(decodeURIComponent),
  }
}
