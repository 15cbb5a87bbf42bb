import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url))

const resolve = {
  alias: [
    { find: /^resourcery$/, replacement: source('index.ts') },
    { find: /^resourcery\/(server|testing)$/, replacement: source('$1/index.ts') },
    { find: '#platform', replacement: source('http/platform/node.ts') },
  ],
}

/** The tests that start other programs. They are too slow for `npm test`. */
const WHOLE_PROGRAMS = ['test/interop/**/*.test.ts', 'test/faults/**/*.test.ts']

// Every server in the tests is on 127.0.0.1, whatever proxy the machine names.
for (const name of Object.keys(process.env)) if (/^(https?|no)_proxy$/i.test(name)) delete process.env[name]

export default defineConfig({
  test: {
    // Many tests wait on sockets and child processes, so even a small machine can run two files at once.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        resolve,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [...WHOLE_PROGRAMS, '**/node_modules/**'],
          // Loading the library anew for each file would double the run. So a test undoes what it changes globally,
          // and spies on a module in place of `vi.mock`.
          isolate: false,
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        resolve,
        test: {
          name: 'interop',
          include: WHOLE_PROGRAMS,
          setupFiles: ['test/interop/fail-on-warning.ts'],
          fileParallelism: false,
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
    ],
  },
})
