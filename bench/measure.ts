// Runs the command as a user would, and measures the whole process.
import { spawn, spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { copyFileSync, createReadStream, existsSync, mkdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Report } from '../graph/report/report.ts'
import { DATA, python, ROOT } from './inputs.ts'

export interface RunMeasurement {
  readonly seconds: number
  /** The peak resident memory, leaving out the mapped pages of files. Linux only. */
  readonly peakBytes: number
  readonly cacheBytes: number
  readonly status: number
  readonly report: Report
  /** What it printed on standard error. */
  readonly log: string
}

export type ParamValues = Readonly<Record<string, string | number>>

export const REPEATS = Number(process.env.RECUBE_REPEATS ?? 5)
const POLL_MILLISECONDS = 25

function residentBytes(pid: number | undefined): number {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8')
    return [...status.matchAll(/^Rss(?:Anon|Shmem):\s+(\d+) kB/gm)].reduce(
      (sum, [, size]) => sum + 1024 * Number(size),
      0,
    )
  } catch {
    return 0
  }
}

export interface RunPlace {
  /** The folder of the build to run. By default, this one. */
  readonly build?: string
  /** How many cores it may use. By default, all. */
  readonly cores?: number
  readonly environment?: Readonly<Record<string, string>>
}

/** An empty folder with one of the benchmark's graphs, and its own cache. */
export class Workspace {
  readonly folder = join(DATA, 'bench')
  readonly #settings: ParamValues
  readonly #place: RunPlace

  constructor(settings: ParamValues, graph = 'cube', place: RunPlace = {}) {
    this.#settings = settings
    this.#place = place
    this.remove()
    mkdirSync(this.folder, { recursive: true })
    copyFileSync(join(ROOT, `bench/graphs/${graph}.ts`), join(this.folder, 'graph.ts'))
    copyFileSync(join(ROOT, 'examples/data.ts'), join(this.folder, 'data.ts'))
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true })
  }

  /** @param expected The exit status, or those that will do. */
  async run(
    changes: ParamValues = {},
    flags: readonly string[] = [],
    expected: number | number[] = 0,
  ): Promise<RunMeasurement> {
    const sets = Object.entries({ ...this.#settings, ...changes }).flatMap(([name, value]) => [
      '--set',
      `${name}=${value}`,
    ])
    const cache = join(this.folder, 'cache')
    const { build = ROOT, cores, environment } = this.#place
    const [program, ...words] = [
      ...(cores ? ['taskset', '--cpu-list', `0-${cores - 1}`] : []),
      process.execPath,
      join(build, 'dist/cli.js'),
      'run',
      join(this.folder, 'graph.ts'),
      '--json',
      '--cache',
      cache,
      ...sets,
      ...flags,
    ]
    // The last run's files would otherwise still be on their way to the disk.
    spawnSync('sync')
    const start = performance.now()
    const child = spawn(program, words, { env: { ...process.env, ...environment } })
    let [output, log, peakBytes] = ['', '', 0]
    child.stdout.on('data', (text) => {
      output += text
    })
    child.stderr.on('data', (text) => {
      log += text
    })
    const poll = setInterval(() => {
      peakBytes = Math.max(peakBytes, residentBytes(child.pid))
    }, POLL_MILLISECONDS)
    const [status] = await once(child, 'close')
    const seconds = (performance.now() - start) / 1000
    clearInterval(poll)
    if (![expected].flat().includes(status)) throw new Error(`recube exited with ${status}:\n${log}`)
    const database = join(cache, 'cache.mdb')
    return {
      seconds,
      peakBytes,
      status,
      log,
      report: JSON.parse(output),
      cacheBytes: existsSync(database) ? statSync(database).size : 0,
    }
  }

  /** Throws unless the exports are within tolerance of CASA's, or of the simulated sky. */
  check(
    against: 'casa' | 'sky' | 'psf' | 'smaller' | 'rows' | 'cube' | 'detail' | 'moments' | 'statistics' | 'selfcal',
    reference: string,
  ): string {
    return python('bench_check.py', this.folder, against, reference)
  }

  /** A hash of these files, by default the cube's. */
  async bits(
    files: readonly string[] = ['pbcor', 'mom0', 'mom1', 'mom2'].map((name) => `${name}.fits`),
  ): Promise<string> {
    const hash = createHash('sha256')
    for (const file of files) for await (const bytes of createReadStream(join(this.folder, file))) hash.update(bytes)
    return hash.digest('hex')
  }
}

export const medianRun = (measures: readonly RunMeasurement[]): RunMeasurement =>
  measures.toSorted((a, b) => a.seconds - b.seconds)[measures.length >> 1]

/** The run of median time. */
export async function repeat(one: () => Promise<RunMeasurement>): Promise<RunMeasurement> {
  const measures: RunMeasurement[] = []
  while (measures.length < REPEATS) measures.push(await one())
  return medianRun(measures)
}
