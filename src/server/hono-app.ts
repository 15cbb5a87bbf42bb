import { type Context, Hono, type MiddlewareHandler } from 'hono'
import { cloneRawRequest } from 'hono/request'
import { basePath, matchedRoutes } from 'hono/route'
import { findTargetHandler } from 'hono/utils/handler'
import { dispatch, failWith } from './pipeline/dispatch.js'
import type { Host } from './request/host.js'

async function serveResources(host: Host, { req, env }: Context, mount: string): Promise<Response> {
  // Middleware may have read the body, which Hono then keeps.
  const request = req.method !== 'GET' && req.raw.bodyUsed ? await cloneRawRequest(req) : req.raw
  return dispatch(host, request, env, mount)
}

/** The path that another app's `route` put the service under, as this request spells it. */
function mountOf(context: Context): string {
  const steps = basePath(context).replace(/\/$/, '').split('/').length
  return new URL(context.req.url).pathname.split('/', steps).join('/')
}

/**
 * Another app's `route` copies the service's middleware and routes, and leaves its `notFound` behind. There, this first
 * middleware runs the copied handlers itself, and ends them with the resources.
 */
function whenCopied(hono: Hono, host: Host): MiddlewareHandler {
  const first: MiddlewareHandler = async (context, next) => {
    const matched = matchedRoutes(context)
    const start = context.req.routeIndex
    // A copy is wrapped in the service's error handler.
    if (matched[start]?.handler === first) return next()
    const mount = mountOf(context)
    const own = new Set(hono.routes.slice(1).map(({ handler }) => findTargetHandler(handler)))
    const runFrom = async (index: number): Promise<void> => {
      const handler = matched[index]?.handler
      const isOwn = handler !== undefined && own.has(findTargetHandler(handler))
      // Hono finds a route's path parameters by this index.
      if (isOwn) context.req.routeIndex = index
      const response = await (isOwn ? handler(context, () => runFrom(index + 1)) : serveResources(host, context, mount))
      if (response && !context.finalized) context.res = response
    }
    await runFrom(start + 1)
  }
  return first
}

/** The Hono app in front of a service. The resources come after all else in it, in whatever order the two were added. */
export function honoApp(host: Host): Hono {
  const hono = new Hono().notFound((context) => serveResources(host, context, ''))
  hono.onError((error, { req, env }) => dispatch(host, req.raw, env, '', failWith(error)))
  hono.use(whenCopied(hono, host))
  return hono
}

/** Whether the app has nothing but the resources, so that a request can skip it. */
export const isBare = (hono: Hono): boolean => hono.routes.length === 1
