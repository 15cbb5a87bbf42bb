import { site } from 'resourcery'
import { describe } from 'vitest'
import { apis, conventions } from './apis.js'
import { sevenSteps } from './seven-steps.js'

describe.each(Object.values(apis))('$name', (api) => {
  sevenSteps(api, (origin) =>
    site(origin + api.root, { convention: conventions[api.convention] }).model('book', api.options),
  )
})
