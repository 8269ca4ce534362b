// One cube through a queue, on one worker and on two, beside release 0.1.0.
// Each has one thread and a cache of its own.
import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, statSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { join } from 'node:path'
import { formatSize } from '../graph/parameters/sizes.ts'
import type { QueueUse, Traffic } from '../graph/report/report.ts'
import { dataSet, LONG, ROOT } from './inputs.ts'
import { type ParamValues, type RunMeasurement, Workspace } from './measure.ts'
import { releaseBuild } from './release.ts'
import { atLeast, atMost, note, timeRow } from './table.ts'

const LARGE = '120 planes of 2048 pixels'

/** One is mostly bytes, and the other mostly arithmetic. */
const CUBES: Readonly<Record<string, ParamValues>> = {
  [LARGE]: {
    ...LONG,
    imsize: 2048,
    start: '-16km/s',
    width: '0.35km/s',
    nchan: 120,
    chans: '30~90',
  },
  '120 planes of 1024 pixels, multiscale': {
    ...LONG,
    imsize: 1024,
    start: '-16km/s',
    width: '0.35km/s',
    nchan: 120,
    chans: '30~90',
    deconvolver: 'multiscale',
    scales: '0,5,15,45',
    threshold: '1.4mJy',
  },
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

function start(program: string, words: readonly string[], readyWhen: string): Promise<ChildProcess> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, words).on('error', reject)
    child.on('exit', () => reject(new Error(`${program} did not start.`)))
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => String(text).includes(readyWhen) && resolve(child))
  })
}

function bytesUnder(folder: string): number {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' }).reduce(
      (sum, name) => sum + statSync(join(folder, name)).size,
      0,
    )
  } catch {
    return 0
  }
}

/** The time for which a worker, on average, had no job. */
const idleSeconds = ({ seconds, report }: RunMeasurement, workers: number): number =>
  seconds - (report.queue as QueueUse).seconds / workers

/** @param bits Those of one machine's files. With none, it runs the release. */
async function onWorkers(cube: ParamValues, count: number, bits?: string): Promise<RunMeasurement> {
  const build = bits ? ROOT : releaseBuild()
  const space = new Workspace({ vis: dataSet('long'), ...cube }, 'cube', { build })
  const [port, remote] = [String(await freePort()), join(space.folder, 'remote')]
  const where = ['--queue', `redis://127.0.0.1:${port}`, '--remote', remote]
  const children = [await start('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', ''], 'Ready')]
  let scratch = 0
  const poll = setInterval(() => (scratch = Math.max(scratch, bytesUnder(join(remote, 'scratch')))), 1000)
  try {
    for (let at = 0; at < count; at++) {
      const own = ['--threads', '1', '--cache', join(space.folder, `worker${at}`)]
      children.push(await start(process.execPath, [join(build, 'dist/cli.js'), 'worker', ...where, ...own], ' serves '))
    }
    const measure = await space.run({}, where)
    const { queue, remote: moved } = measure.report as { queue: QueueUse; remote: Traffic }
    if ((bits && (await space.bits()) !== bits) || queue.returned > 0)
      throw new Error("The workers' files are not those of one machine.")
    timeRow(`through a queue, on ${count}${bits ? '' : ', release 0.1.0'}`, measure)
    note(
      `${queue.jobs} jobs took ${queue.seconds.toFixed(1)} s; ${idleSeconds(measure, count).toFixed(1)} s of the run had none`,
    )
    note(
      `${formatSize(moved.pushedBytes)} added, ${formatSize(moved.fetchedBytes)} fetched, ${formatSize(scratch)} of scratch`,
    )
    return measure
  } finally {
    clearInterval(poll)
    await Promise.all(children.map((child) => child.kill('SIGKILL') && once(child, 'exit')))
    space.remove()
  }
}

export async function cluster(): Promise<void> {
  for (const [name, cube] of Object.entries(CUBES)) {
    const alone = await new Workspace({ vis: dataSet('long'), ...cube }).run({}, ['--threads', '2'])
    timeRow(`${name}, two threads`, alone)
    const space = new Workspace({ vis: dataSet('long'), ...cube })
    timeRow(`${name}, one thread`, await space.run({}, ['--threads', '1']))
    const bits = await space.bits()
    const [one, two] = [await onWorkers(cube, 1, bits), await onWorkers(cube, 2, bits)]
    atLeast('times as fast as one worker', one.seconds / two.seconds, 1.6)
    if (name !== LARGE) continue
    const release = await onWorkers(cube, 2)
    atMost("of the release's time with no job running", idleSeconds(two, 2) / idleSeconds(release, 2), 1 / 3)
  }
}
