import { expect, test } from 'vitest'
import { readRefusal } from '../../../src/conventions/recognise/messages.js'

const blank = 'must not be blank'

test.each(
  Object.entries({
    Spring: {
      status: 400,
      path: '/books',
      errors: [{ field: 'name', defaultMessage: blank, code: 'NotBlank', codes: ['a'] }],
    },
    'express-validator': { errors: [{ type: 'field', msg: blank, path: 'name', location: 'body' }] },
    Zod: {
      success: false,
      error: { name: 'ZodError', issues: [{ code: 'too_small', path: ['name'], message: blank }] },
    },
    Joi: { details: [{ message: blank, path: ['name'], type: 'string.empty' }] },
    Ajv: [{ instancePath: '/name', keyword: 'minLength', message: blank }],
    'Ajv, missing': { errors: [{ instancePath: '', params: { missingProperty: 'name' }, message: blank }] },
    Fastify: { statusCode: 400, code: 'FST_ERR_VALIDATION', error: 'Bad Request', message: `body/name ${blank}` },
    NestJS: { statusCode: 400, error: 'Bad Request', message: [`name ${blank}`] },
    'class-validator': { message: [{ property: 'name', children: [], constraints: { isNotEmpty: blank } }] },
    Google: {
      error: { code: 400, message: 'Invalid', details: [{ fieldViolations: [{ field: 'name', description: blank }] }] },
    },
    Symfony: { title: 'Failed', violations: [{ propertyPath: 'name', title: blank }] },
    Strapi: {
      data: null,
      error: { name: 'ValidationError', message: 'x', details: { errors: [{ path: ['name'], message: blank }] } },
    },
    LoopBack: {
      error: { statusCode: 422, message: 'Invalid', details: [{ path: '/name', code: 'minLength', message: blank }] },
    },
    Salesforce: [{ fields: ['name'], message: blank, errorCode: 'REQUIRED_FIELD_MISSING' }],
    Kubernetes: {
      kind: 'Status',
      message: 'x',
      details: { name: 'a', causes: [{ reason: 'Required', message: blank, field: 'name' }] },
    },
    PayPal: {
      name: 'INVALID_REQUEST',
      message: 'x',
      details: [{ field: '/name', issue: 'MISSING', description: blank }],
    },
    Huma: { title: 'Unprocessable', errors: [{ location: 'body.name', message: blank }] },
    Litestar: { status_code: 400, detail: 'Failed', extra: [{ key: 'name', message: blank, source: 'body' }] },
    'drf-standardized-errors': { type: 'validation_error', errors: [{ code: 'blank', detail: blank, attr: 'name' }] },
    Contentful: { message: 'x', details: { errors: [{ name: 'required', path: ['name'], details: blank }] } },
    Directus: { errors: [{ message: blank, extensions: { field: 'name' } }] },
    'ASP.NET FluentValidation': [{ propertyName: 'name', errorMessage: blank }],
  }),
)('the problems of %s are read with no attribute known', (_, body) => {
  const { errors, namesFields } = readRefusal(body)
  expect([errors.toJSON(), namesFields]).toEqual([{ name: [blank] }, true])
})

test.each(
  Object.entries({
    Zendesk: { error: 'RecordInvalid', description: 'Invalid', details: { name: [{ description: blank }] } },
    PocketBase: { code: 400, message: 'Failed', data: { name: { code: 'required', message: blank } } },
    Mongoose: {
      name: 'ValidationError',
      message: 'x',
      errors: { name: { message: blank, path: 'name', kind: 'required' } },
    },
    GitLab: { message: { name: [blank] } },
    WordPress: { code: 'rest_invalid_param', message: 'x', data: { status: 400, params: { name: blank } } },
    Jira: { errorMessages: [], errors: { name: blank } },
    Stripe: { error: { type: 'invalid_request_error', param: 'name', message: blank } },
    'Zod, flattened': { formErrors: [], fieldErrors: { name: [blank] } },
    Hapi: { statusCode: 400, error: 'Bad Request', message: 'x', validation: { name: blank } },
  }),
)('the messages of %s land on the attribute', (_, body) => {
  expect(readRefusal(body, ['name', 'description', 'kind']).errors.toJSON()).toEqual({ name: [blank] })
})

test.each([
  { kind: 'Status', apiVersion: 'v1', message: 'no', reason: 'Invalid', details: { name: 'a', kind: 'pods' } },
  { name: 'ValidationError', message: 'no', stack: 'at x' },
  { error: 'no', description: 'Invalid', more_info: 'https://docs.test' },
  { object: 'error', code: 'validation_error', message: 'no' },
  { violations: [{ message: 'no' }] },
  { message: 'no', validation: { source: 'payload', keys: ['name'] } },
])("an error body's own keys are never attributes: %j", (body) => {
  expect(readRefusal(body, ['name', 'description', 'kind']).errors.toJSON()).toEqual({ base: ['no'] })
})

test('attributes that are named like the keys of an error body keep their messages', () => {
  const body = { title: [blank], details: [blank], message: [blank], data: [blank] }
  expect(readRefusal(body, Object.keys(body)).errors.toJSON()).toEqual(body)
  expect(readRefusal({ description: blank, name: blank }, ['name', 'description']).errors.size).toBe(2)
})

test.each([
  [
    { state: [blank], details: [blank] },
    { state: [blank], details: [blank] },
  ],
  [{ message: 'Failed', name: blank }, { name: [blank] }],
  [{ errors: [{ field: 'body', message: blank }] }, { body: [blank] }],
  [{ errors: [{ field: 'name', path: '/items', message: blank }, 'No'] }, { name: [blank], base: ['No'] }],
  [{ errors: [{ key: 'too_long', message: 'No' }] }, { base: ['No'] }],
  [{ errors: { email: [{ name: 'unique', message: blank }], age: [blank] } }, { email: [blank], age: [blank] }],
  [{ errors: { email: [blank] }, links: [{ name: 'docs', title: 'Docs' }] }, { email: [blank] }],
  [{ errors: ['No'], warnings: [{ field: 'name', message: blank }] }, { base: ['No'] }],
  [{ errors: [{ detail: blank, source: { pointer: '/data/relationships/author/data/id' } }] }, { author: [blank] }],
])('what only looks like a list of problems or a key of the body takes no message away: %j', (body, messages) => {
  expect(readRefusal(body, ['name']).errors.toJSON()).toEqual(messages)
})
