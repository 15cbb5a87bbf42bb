import {
  BOOLEAN,
  checkOptions,
  FUNCTION,
  isFunction,
  NAME,
  type OptionRules,
  oneOf,
} from '../definition/option-rules.js'
import { isPlain } from '../formats/plain.js'
import { CLIENT_RULES } from '../http/options.js'

type Rule = OptionRules[string]

export const NAME_OR_FUNCTION: Rule = [(value: never) => NAME[0](value) || isFunction(value), 'a string or a function']

const isSuffix = (value: unknown): boolean => value === false || (typeof value === 'string' && !/[?#]/.test(value))
const isClientError = (status: unknown): boolean => Number.isInteger(status) && /^4\d\d$/.test(String(status))

/** Whether a value is an object of these options. A wrong member throws an error that names it. */
function hasOptions(value: unknown, rules: OptionRules): value is Record<string, unknown> {
  if (isPlain(value)) checkOptions(value, rules)
  return isPlain(value)
}

const ROUTE: Rule = [
  (value) => typeof value === 'string' && /^([a-z]+ +)?\/[^#{}]*$/i.test(value) && !/\/\.\.?([/?]|$)/.test(value),
  "a verb and a path under the site's, such as 'POST /books/:id/edit'",
]

const PAGINATION_RULES: OptionRules = {
  by: oneOf('page', 'offset', 'cursor'),
  param: NAME,
  next: NAME,
  first: [Number.isInteger, 'a whole number'],
}

/** The rules for `ConventionOptions`, less `format`, which is the HTTP client's. */
const OPTION_RULES: OptionRules = {
  suffix: [isSuffix, 'false or the end of a path'],
  root: [(value: never) => BOOLEAN[0](value) || NAME[0](value), 'true or false, or a key'],
  update: oneOf('put', 'patch', 'post'),
  arrays: oneOf('brackets', 'repeat', 'comma', 'indices'),
  invalid: [
    (value: unknown) => Array.isArray(value) && value.every(isClientError),
    'a list of statuses, such as [400]',
  ],
  parseErrors: FUNCTION,
  envelope: NAME_OR_FUNCTION,
  paginate: [
    (value: unknown) => value === false || isFunction(value) || (hasOptions(value, PAGINATION_RULES) && value.by),
    "false or a function, or data such as { by: 'page' }",
  ],
  routes: [
    (value) => hasOptions(value, { index: ROUTE, show: ROUTE, create: ROUTE, update: ROUTE, destroy: ROUTE }),
    'an object of routes by action',
  ],
}

const FUNCTIONS = `keyPath keyInPath listParams batchParams readList readRecord adapt urlOf writeBody writeReference
  isReference foreignKey etagOf fullMessage`

const MEMBER_RULES: OptionRules = {
  name: NAME,
  format: CLIENT_RULES.format as Rule,
  ...OPTION_RULES,
  suffix: [(value) => value === true || isSuffix(value), 'true, false or the end of a path'],
  mediaType: NAME,
  spaces: oneOf('+', '%20'),
  headOnly: BOOLEAN,
  associations: oneOf('filter', 'path'),
  nestedSuffix: [(value) => value === false || typeof value === 'string', 'false or a string'],
  ...Object.fromEntries(FUNCTIONS.split(/\s+/).map((name) => [name, FUNCTION])),
}

/** The rules for `convention` and for the options that stand over it. */
export const CONVENTION_RULES: OptionRules = {
  convention: [
    (value: unknown) => hasOptions(value, MEMBER_RULES) && value.name,
    'rails, rest, django, laravel, jsonApi or odata as imported from resourcery, or your own object with a name',
  ],
  ...OPTION_RULES,
}
