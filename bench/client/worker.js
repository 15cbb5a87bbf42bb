// One client in a process of its own, so that its garbage and its compiled code are no other's.
import { answer, cpuMicroseconds } from '../harness.js'
import { clients } from './clients.js'

const [name, url] = process.argv.slice(2)
const jobs = await clients[name](url)

/** It runs until it has had `ms` of CPU, so that on a busy machine too a warm-up lasts until the code is compiled. */
async function cpuPerCall({ job, concurrency, ms }) {
  const before = cpuMicroseconds()
  let isDone = false
  const timer = setInterval(() => {
    isDone = cpuMicroseconds() - before >= ms * 1000
  }, 20)
  let calls = 0
  const loop = async () => {
    for (; !isDone; calls++) {
      const result = await jobs[job]()
      if (result.id !== 1 && result.length !== 1000) throw new Error(`${name} misread the reply to ${job}`)
    }
  }
  await Promise.all(Array.from({ length: concurrency }, loop))
  clearInterval(timer)
  return (cpuMicroseconds() - before) / calls
}

async function heapFor100Lists() {
  const heap = () => {
    globalThis.gc()
    return process.memoryUsage().heapUsed
  }
  const before = heap()
  const held = []
  while (held.length < 100) held.push(await jobs.list())
  return ((heap() - before) / 2 ** 20) * (100 / held.length)
}

answer(Object.keys(jobs), (order) => (order.job === 'memory' ? heapFor100Lists() : cpuPerCall(order)))
