import { fork, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { cpus } from 'node:os'

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

export function cpuMicroseconds() {
  const { user, system } = process.cpuUsage()
  return user + system
}

/**
 * Keeps a process on one core, where the system has `taskset`: the contenders on the last, and what drives them on the
 * first. A virtual machine's cores can differ in speed by half, and a process tends to stay on the one that it has.
 */
export function pin(pid, role) {
  const core = role === 'contender' ? cpus().length - 1 : 0
  spawnSync('taskset', ['--all-tasks', '--cpu-list', '--pid', String(core), String(pid)])
}

/** Starts a script in a process of its own. `ready` is its first message, and `ask` sends one and waits for the reply. */
export async function start(script, args = [], execArgv = [], role = 'contender') {
  const child = fork(script, args, { execArgv })
  pin(child.pid, role)
  const died = once(child, 'exit').then(([code]) => Promise.reject(new Error(`${script} ${args} exited with ${code}`)))
  died.catch(() => {})
  const next = () => Promise.race([once(child, 'message').then(([message]) => message), died])
  return {
    ready: await next(),
    ask: (message) => child.send(message) && next(),
    stop: () => child.kill(),
  }
}

/** The other end of `start`. */
export function answer(ready, reply = () => null) {
  process.on('message', async (message) => process.send(await reply(message)))
  process.on('disconnect', () => process.exit())
  process.send(ready)
}

/**
 * Measures each contender once a round, in turn, so that a busy moment falls on all alike. The first round warms up.
 * Resolves to the list of figures for each name.
 */
export async function interleave(names, rounds, measure) {
  const figures = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round <= rounds; round++)
    for (const name of round % 2 ? names : names.toReversed()) {
      const figure = await measure(name)
      if (round > 0) figures[name].push(figure)
    }
  return figures
}

/** Prints each median, and the median of its ratios to the first contender in the same round, and to `second` if given. */
export function report(title, unit, figures, { second } = {}) {
  const bases = [Object.keys(figures)[0], second].filter((name) => name in figures)
  console.log(`\n${title}, and as a ratio to ${bases.join(' and to ')}`)
  for (const [name, values] of Object.entries(figures)) {
    const ratios = bases.map((base) => median(values.map((value, round) => value / figures[base][round])))
    const figure = median(values).toLocaleString('en', { maximumSignificantDigits: 3 })
    const columns = ratios.map((ratio) => ratio.toFixed(2).padStart(8)).join('')
    console.log(`  ${name.padEnd(28)}${`${figure} ${unit}`.padStart(14)}${columns}`)
  }
}
