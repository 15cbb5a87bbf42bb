import { describe } from 'vitest'
import { STORES } from './shop.js'
import { relationSuite } from './suite.js'

describe.each(STORES)('on %s', (_, open) => relationSuite(open))
