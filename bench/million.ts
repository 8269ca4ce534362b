// A cache of a million results: the design case's own, and synthetic ones in the same format.
import { spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { cpSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { open } from 'lmdb'
import { packEntry } from '../cache/local/catalogue.ts'
import { withChecksum } from '../cache/local/checksum.ts'
import { pack } from '../cache/pack.ts'
import type { ResultRecord } from '../cache/records.ts'
import { dataSet, ROOT } from './inputs.ts'
import { medianRun, REPEATS, type RunMeasurement, repeat, Workspace } from './measure.ts'
import { atMost, note, timeRow } from './table.ts'

const RESULTS = 1_000_000
const STAGES = ['minor', 'major', 'restore', 'pbcor']

async function fill(cache: string): Promise<void> {
  const root = open({ path: join(cache, 'cache.mdb'), noSubdir: true })
  const [results, catalogue] = ['results', 'catalogue'].map((name) => root.openDB({ name, encoding: 'binary' }))
  const keys = (
    randomBytes(16 * RESULTS)
      .toString('hex')
      .match(/.{32}/g) as string[]
  ).sort()
  const now = Date.now()
  root.transactionSync(() => {
    for (const [index, key] of keys.entries()) {
      const [node, seconds] = [STAGES[index % STAGES.length], Math.random() / 100]
      const record: ResultRecord = {
        node,
        version: '0',
        input: { index },
        output: { index },
        kept: [],
        seconds,
        remarks: [],
      }
      const packed = pack(record)
      results.putSync(key, withChecksum(key, packed))
      catalogue.putSync(key, packEntry({ stage: node, bytes: packed.length, seconds, made: now - 1e9 * Math.random() }))
    }
  })
  await root.close()
}

async function unchanged(space: Workspace, cache: string): Promise<RunMeasurement> {
  const measure = await space.run({}, ['--cache', cache])
  if (Object.values(measure.report.stages).some(({ computed }) => computed > 0))
    throw new Error('A run that changed nothing computed something.')
  return { ...measure, cacheBytes: statSync(join(cache, 'cache.mdb')).size }
}

/** Times a subcommand, whose answer must count every result in `field`. */
function timeCommand(cache: string, words: readonly string[], field: string): void {
  const command = [join(ROOT, 'dist/cli.js'), 'cache', ...words, '--json', '--cache', cache]
  const times = Array.from({ length: REPEATS }, () => {
    const start = performance.now()
    const { stdout } = spawnSync(process.execPath, command, { encoding: 'utf8' })
    if (!(JSON.parse(stdout)[field] > RESULTS)) throw new Error(`cache ${words.join(' ')} missed results:\n${stdout}`)
    return (performance.now() - start) / 1000
  })
  atMost(`seconds for cache ${words.join(' ')}`, times.sort((a, b) => a - b)[REPEATS >> 1], 2)
}

export async function million(): Promise<void> {
  const space = new Workspace({ vis: dataSet('line') })
  const cache = join(space.folder, 'cache')
  await space.run()
  const copy = join(space.folder, 'alone')
  cpSync(cache, copy, { recursive: true })
  await fill(cache)
  note(`${RESULTS.toLocaleString('en-US')} synthetic results were added`)
  // The two caches take turns, since a machine's speed drifts by more than they differ.
  const others: RunMeasurement[] = []
  const crowded = await repeat(async () => {
    others.push(await unchanged(space, copy))
    return unchanged(space, cache)
  })
  const alone = medianRun(others)
  timeRow('nothing changed', alone)
  timeRow('nothing changed, among a million results', crowded)
  atMost('times the time without them', crowded.seconds / alone.seconds, 1.1)
  timeCommand(cache, ['stats'], 'results')
  timeCommand(cache, ['ls'], 'matched')
  timeCommand(cache, ['ls', '--sort', 'size'], 'matched')
}
