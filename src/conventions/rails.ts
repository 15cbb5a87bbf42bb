import type { Convention } from './convention.js'

/**
 * Rails' resources, as ActiveResource speaks to them: `/books/1.json`, records wrapped in their name, PUT and 422.
 * It is the default.
 */
export const rails: Convention = {
  name: 'rails',
  suffix: true,
  root: true,
  update: 'put',
  arrays: 'brackets',
  spaces: '+',
  invalid: [422],
  headOnly: true,
  nestedSuffix: '_attributes',
  fullMessage: (label, message) => `${label} ${message}`,
}
