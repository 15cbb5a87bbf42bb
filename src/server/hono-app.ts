import { type Context, Hono } from 'hono'
import { cloneRawRequest } from 'hono/request'
import { basePath } from 'hono/route'
import { dispatch, failWith } from './pipeline/dispatch.js'
import type { Host } from './request/host.js'

async function pass(host: Host, { req, env }: Context, mount: string): Promise<Response> {
  // Middleware may have read the body, which Hono then keeps.
  const request = req.method !== 'GET' && req.raw.bodyUsed ? await cloneRawRequest(req) : req.raw
  return dispatch(host, request, env, mount)
}

/** The path that another app's `route` put the service under, as this request spells it. */
function mountOf(context: Context): string {
  const steps = basePath(context).replace(/\/$/, '').split('/').length
  return new URL(context.req.url).pathname.split('/', steps).join('/')
}

/** The Hono app in front of a service. The resources come after all else in it, in whatever order the two were added. */
export function honoApp(host: Host): Hono {
  const hono = new Hono().notFound((context) => pass(host, context, ''))
  hono.onError((error, { req, env }) => dispatch(host, req.raw, env, '', failWith(error)))
  // Another app's `route` copies this list and leaves `notFound` behind, so the list ends with the resources too.
  const { routes } = hono
  routes.push({ basePath: '/', path: '/*', method: 'ALL', handler: (context) => pass(host, context, mountOf(context)) })
  routes.push = (...added) => {
    routes.splice(-1, 0, ...added)
    return routes.length
  }
  return hono
}

/** Whether it has nothing but the resources, so that a request can skip it. */
export const isBare = (front: Hono): boolean => front.routes.length === 1
