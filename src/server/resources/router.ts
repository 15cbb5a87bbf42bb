import { escapePath } from '../../definition/path.js'
import { BadRequest, UsageError } from '../../errors/index.js'
import type { Endpoint } from './endpoints.js'

interface Node {
  readonly named: Map<string, Node>
  any: Node | undefined
  readonly endpoints: Endpoint[]
}

export interface Match {
  /** Every verb and version at the path. */
  readonly endpoints: readonly Endpoint[]
  /** The values of its `:parameters`, decoded. */
  readonly values: string[]
}

const node = (): Node => ({ named: new Map(), any: undefined, endpoints: [] })

function decodeStep(step: string): string {
  try {
    return step.includes('%') ? decodeURIComponent(step) : step
  } catch {
    throw new BadRequest('The path is not percent-encoded UTF-8')
  }
}

/** A named step wins over a parameter, so `/tasks/completed` is never the task "completed". */
function descend(from: Node, path: string, slash: number, decode: boolean): Match | undefined {
  if (slash < 0) return from.endpoints.length > 0 ? { endpoints: from.endpoints, values: [] } : undefined
  const next = path.indexOf('/', slash + 1)
  const step = path.slice(slash + 1, next < 0 ? path.length : next)
  const named = from.named.get(step)
  const exact = named && descend(named, path, next, decode)
  if (exact || !from.any || step === '') return exact
  const match = descend(from.any, path, next, decode)
  return match && { endpoints: match.endpoints, values: [decode ? decodeStep(step) : step, ...match.values] }
}

/** Finds the endpoints at a path. It splits before it decodes, so an id may hold a slash. */
export class Router {
  readonly endpoints: Endpoint[] = []
  private readonly root = node()

  add(endpoint: Endpoint): void {
    const { method, path, version } = endpoint.route
    let here = this.root
    for (const step of escapePath(path).split('/').slice(1)) {
      const next = (step.startsWith(':') ? here.any : here.named.get(step)) ?? node()
      if (step.startsWith(':')) here.any = next
      else here.named.set(step, next)
      here = next
    }
    if (here.endpoints.some(({ route }) => route.method === method && route.version === version))
      throw new UsageError(`${method} ${path} is served twice; give one a path or a version`)
    here.endpoints.push(endpoint)
    this.endpoints.push(endpoint)
  }

  match(path: string): Match | undefined {
    return descend(this.root, path, path.indexOf('/'), true)
  }

  /** Unlike `match`, it never throws. */
  has(path: string): boolean {
    return descend(this.root, path, path.indexOf('/'), false) !== undefined
  }
}
