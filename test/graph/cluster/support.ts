// A real redis-server on loopback, and workers as processes with caches of their own.
import { spawn, spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { test as anyTest, onTestFinished } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { node, recube, writeFiles } from '../../app/cli/command.ts'
import { digestOf } from '../../nodes/pipeline/support.ts'
import { scratchFolder } from '../../support/scratch.ts'

const HAS_REDIS = !spawnSync('redis-server', ['--version']).error
if (!HAS_REDIS) console.warn('No redis-server was found, so the queue is not tested. Install it.')

/** For a test that starts Redis. */
export const test = anyTest.runIf(HAS_REDIS)

export function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address()
      server.close(() => resolve(port))
    })
  })
}

export async function startRedis(port, words = ['--port', String(port)], atEnd = onTestFinished) {
  const child = spawn('redis-server', [...words, '--bind', '127.0.0.1', '--save', '', '--dir', scratchFolder()])
  const ended = new Promise((resolve) => child.on('close', resolve))
  const stop = () => child.kill('SIGKILL') && ended
  atEnd(stop)
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => String(text).includes('Ready to accept') && resolve())
    child.on('error', reject)
    ended.then(() => reject(new Error('redis-server did not start.')))
  })
  return stop
}

/** `onLine` is given all that the worker has said so far, and the process. */
export function startWorker(
  where,
  name,
  { words = [], env, cwd = scratchFolder(), onLine, cli, atEnd = onTestFinished } = {},
) {
  const own = ['--name', name, '--threads', '1', '--timeout', '2s', '--cache', scratchFolder()]
  return new Promise((resolve, reject) => {
    let started
    const onError = (text, child) => {
      if (text.includes(' serves ')) resolve({ child, ended })
      onLine?.(text, child)
      started = child
    }
    const ended = node(cwd, [cli ?? packageFile('dist', 'cli.js'), 'worker', ...where, ...own, ...words], {
      env,
      onError,
    })
    ended.then(({ stderr }) => reject(new Error(stderr)))
    atEnd(() => started?.kill('SIGKILL') && ended)
  })
}

/** Calls `act` once, when a worker has taken its `count`th job of a stage. */
export function atJob(stage, count, act) {
  const trigger = { hasFired: false }
  trigger.onLine = (text, child) => {
    if (trigger.hasFired || text.split(`\n${stage}: `).length <= count) return
    trigger.hasFired = true
    act(child)
  }
  return trigger
}

/** `atEnd` is given the function that stops it. Tests that run at the same time must each pass their own. */
export async function startCluster(atEnd = onTestFinished) {
  const [port, remote] = [await freePort(), scratchFolder()]
  const stopRedis = await startRedis(port, undefined, atEnd)
  const where = ['--queue', `redis://127.0.0.1:${port}`, '--remote', remote]
  const addWorker = (name, options) => startWorker(where, name, { ...options, atEnd })
  return { port, remote, stopRedis, where, addWorker }
}

export const bitsIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith('.fits'))
      .map((name) => [name, digestOf(join(folder, name))]),
  )

/** Runs a graph in a folder, by default a new one with an empty cache. */
export async function submit(graph, words = [], { folder = writeFiles({ 'g.ts': graph }), ...options } = {}) {
  const { status, stdout, stderr } = await recube(folder, ['run', 'g.ts', '--json', ...words], options)
  const report = stdout ? JSON.parse(stdout) : { stages: {} }
  const ran = Object.entries(report.stages).filter(([, { computed }]) => computed > 0)
  const counts = Object.fromEntries(ran.map(([stage, { computed }]) => [stage, computed]))
  return { ...report, status, stdout, stderr, folder, ran: counts, bits: bitsIn(folder) }
}

export const packsIn = (remote) => readdirSync(join(remote, 'packs')).map((name) => join(remote, 'packs', name))

/** Flips a bit at each of these fractions of the file. */
export function damage(path, fractions) {
  const bytes = readFileSync(path)
  for (const fraction of fractions) bytes[Math.floor(fraction * (bytes.length - 1))] ^= 0x40
  writeFileSync(path, bytes)
}
