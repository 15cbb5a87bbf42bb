import { afterAll, afterEach, expect } from 'vitest'

// Runs before each interop test file. A correct program on a real server never warns, and a site with no
// `onWarning` of its own warns by `console.warn`.
const warnings: string[] = []
console.warn = (...parts) => void warnings.push(parts.join(' '))

const expectNoWarning = () => expect(warnings.splice(0), 'warnings').toEqual([])
afterEach(expectNoWarning)
afterAll(expectNoWarning)
