import { documentWith, list, object, operation, query, ref, text } from './client.js'

/** Text that would end a string, a comment, a template or a line, if it were not escaped. */
export const AWKWARD = `*/ '"\`\\ \${x} \u2028\n globalThis.escaped = true /* @ts-nocheck`

const members = ['id', 'save', 'constructor', 'class', 'then', 'a-b', '', AWKWARD]
const odd = object(Object.fromEntries(members.map((name) => [name, { ...text, description: AWKWARD }])))
const named = (operationId: string) => operation(text, undefined, { operationId, tags: ['../../outside'] })

/** A document with the faults and the odd names that real ones have. */
export const untidy = documentWith(
  {
    '/promises': {
      get: operation(list(ref('..~1Odd')), undefined, { parameters: [query(AWKWARD, { enum: [AWKWARD, 'b'] })] }),
    },
    '/promises/{id}': { get: operation(ref('..~1Odd'), undefined, { summary: AWKWARD }) },
    '/promises/{id}/save': { post: named('save') },
    '/promises/{id}/then': { post: named('then') },
    '/promises/name': { post: named('name') },
    '/con/{id}': { get: operation(object({ id: text, lost: ref('Missing'), loop: ref('Loop'), odd: ref('..~1Odd') })) },
    '/a/{default}/{options}': { post: named('delete') },
    "/b'/:c": { post: named('twice') },
    '/c': { post: named('twice'), put: { parameters: [{ $ref: '#/nowhere' }] }, get: 'no object', trace: {} },
    '/2fa': { delete: operation() },
    '/../up': { get: operation() },
    '/{open': { get: operation() },
  },
  { '../Odd': { ...odd, description: AWKWARD }, Loop: ref('Loop') },
  { info: { title: AWKWARD } },
)
