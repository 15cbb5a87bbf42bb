import { randomBytes } from 'node:crypto'
import type { Context } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { BadRequest, ClientError, site, UnsupportedMediaType } from 'resourcery'
import { type Listening, listen, type Service, sqlStore } from 'resourcery/server'
import { taskManager } from '../tasks/app.js'
import { fault } from './fault.js'
import { type Input, operations } from './operations.js'
import { createServerless, READING } from './soap.js'
import { type Operation, wsdl } from './wsdl.js'

const XML = { 'content-type': 'text/xml; charset=utf-8' }
/** `soap` writes a null as `xsi:nil`, and leaves that prefix undeclared. */
const XSI = { 'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance' }

/** One request, as it goes through `soap` to an operation. */
interface Call {
  authorization: string | undefined
  error?: unknown
}

async function envelopeOf(request: Request): Promise<string> {
  const type = request.headers.get('content-type') ?? ''
  if (!/^(text|application)\/xml\b/i.test(type)) throw new UnsupportedMediaType('Send SOAP 1.1, as text/xml')
  const charset = /charset="?([\w-]+)/i.exec(type)?.[1] ?? 'utf-8'
  const bytes = await request.arrayBuffer()
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes)
  } catch {
    throw new BadRequest(`The body cannot be read as ${charset}`)
  }
}

/** Adds `/soap` and its WSDL to the task service. */
async function offerSoap(app: Service): Promise<void> {
  // With `fetch`, the calls stay in this process.
  const api = site('http://tasks.invalid', { fetch: app.fetch })

  const method =
    (name: Operation) =>
    async (input: Input | null, _callback: unknown, _headers: unknown, { connection: call }: { connection: Call }) => {
      try {
        const asCaller = api.with({ headers: { authorization: call.authorization } })
        return { attributes: XSI, ...(await operations(asCaller)[name]({ ...input } as Input)) }
      } catch (error) {
        call.error = error
        throw error
      }
    }
  const TasksPort = Object.fromEntries(Object.keys(operations(api)).map((name) => [name, method(name as Operation)]))
  const services = { TaskService: { TasksPort } } as never
  const server = await createServerless({ path: '/soap', xml: wsdl('/soap'), services, ...READING })
  // Its server does not pass `preserveWhitespace` on to its parser.
  Object.assign((server as unknown as { wsdl: { options: object } }).wsdl.options, READING)

  const tooLarge = ({ req }: Context): Response => {
    // A body that is left unread stalls its connection, where the caller's next request would be lost.
    req.raw.body?.pipeTo(new WritableStream()).catch(() => {})
    return fault(new ClientError('A request is 1 MiB at most', { status: 413 }))
  }
  app.hono.get('/soap', (context) => context.body(wsdl(new URL('/soap', context.req.url).href), 200, XML))
  app.hono.post('/soap', bodyLimit({ maxSize: 2 ** 20, onError: tooLarge }), async ({ req }) => {
    try {
      const call: Call = { authorization: req.header('authorization') }
      const { statusCode, body } = await server.processRequest(await envelopeOf(req.raw), { connection: call })
      if (statusCode === 200) return new Response(body, { headers: XML })
      // Where no operation was reached, `soap` answers with a stack trace, or a fault in the form of SOAP 1.2.
      throw call.error ?? new BadRequest('The body is not a SOAP envelope with an operation of the WSDL')
    } catch (error) {
      return fault(error)
    }
  })
}

/** The task manager in memory, with SOAP. Its URL holds one made-up user, whose password is new at each start. */
export async function startSoapService(port: number): Promise<Listening> {
  const app = taskManager(sqlStore(':memory:'))
  await offerSoap(app)
  const account = { name: 'demo', password: randomBytes(12).toString('hex') }
  const signUp = await app.fetch(
    new Request('http://tasks.invalid/accounts.json', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(account),
    }),
  )
  if (signUp.status >= 400) throw new Error(`The demo account was refused: ${await signUp.text()}`)
  const { url, close } = await listen(app, { port })
  return { url: `${url.replace('//', `//${account.name}:${account.password}@`)}/soap`, close }
}
