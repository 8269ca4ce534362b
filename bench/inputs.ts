// The benchmark's data, and its peers' times. Both are made once, and kept outside the project.
import { spawnSync } from 'node:child_process'
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { availableParallelism, cpus, homedir, totalmem } from 'node:os'
import { join, resolve } from 'node:path'

export const ROOT = process.cwd()
export const DATA = resolve(
  process.env.RECUBE_DATA ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'recube-data'),
)
export const PEERS = join(DATA, 'peers')
export const MACHINE = `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`

const SETS = {
  line: ['--preset', 'line'],
  large: ['--preset', 'large'],
  long: ['--preset', 'long'],
  small: ['--preset', 'small'],
  mosaic: ['--preset', 'mosaic'],
  'line-mosaic': ['--preset', 'line-mosaic'],
  patch: ['--preset', 'patch'],
  survey: ['--preset', 'survey'],
  selfcal: ['--preset', 'selfcal'],
  wide: ['--preset', 'line', '--channels', '2400'],
}

/** Runs one of the scripts in conformance/, and gives the last line that it prints. */
export function python(script: string, ...words: string[]): string {
  const command = [join(ROOT, 'conformance', script), ...words]
  const { status, stdout, stderr } = spawnSync(join(ROOT, 'conformance/casa-python'), command, {
    encoding: 'utf8',
    maxBuffer: 1e9,
  })
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stdout?.slice(-2000)}${stderr?.slice(-2000)}`)
  return stdout.trim().split('\n').at(-1) ?? ''
}

/** Reads a set through, so that times do not depend on whether it is still in the system's cache. */
function warm(path: string): void {
  const buffer = Buffer.allocUnsafe(2 ** 22)
  for (const entry of readdirSync(path, { withFileTypes: true })) {
    if (!entry.isFile()) continue
    const file = openSync(join(path, entry.name), 'r')
    while (readSync(file, buffer) > 0);
    closeSync(file)
  }
}

export function dataSet(name: keyof typeof SETS): string {
  const path = join(DATA, `${name}.ms`)
  if (!existsSync(path)) simulate(name, path)
  warm(path)
  return path
}

function simulate(name: keyof typeof SETS, path: string): void {
  console.error(`Simulating ${path}`)
  const draft = join(DATA, `${name}.draft.ms`)
  mkdirSync(DATA, { recursive: true })
  rmSync(draft, { recursive: true, force: true })
  python('simulate.py', draft, ...SETS[name])
  renameSync(`${draft}.json`, `${path}.json`)
  renameSync(draft, path)
}

export interface PeerTime {
  readonly seconds: number
  /** False if it was stopped, so that `seconds` is a lower bound. */
  readonly finished?: boolean
  readonly peakBytes: number
  readonly productBytes: number
  readonly tasks: Readonly<Record<string, number>>
}

/** A peer's time on this machine. Times from another machine are thrown away. */
export function peer(route: string, vis: string): PeerTime {
  const mark = join(PEERS, 'machine.txt')
  if (!existsSync(mark) || readFileSync(mark, 'utf8') !== MACHINE) {
    rmSync(PEERS, { recursive: true, force: true })
    mkdirSync(PEERS, { recursive: true })
    writeFileSync(mark, MACHINE)
  }
  const record = join(PEERS, `${route}.json`)
  if (!existsSync(record)) {
    console.error(`Timing the peers' route '${route}', once for this machine. It takes minutes.`)
    python('peers.py', route, vis, PEERS)
  }
  return JSON.parse(readFileSync(record, 'utf8')) as PeerTime
}

/** The graph's settings for the `long` set. */
export const LONG = {
  fitspw: '0:0~40;80~119,1:0~40;80~119',
  width: '0.7km/s',
  cell: '0.02arcsec',
  threshold: '3mJy',
  includepix: '0.003,100',
}
