// Each measuring task beside its peer, on one cube of 302 MB. A task's graph is in graphs/measure/, and its peer and its
// check are in conformance/timed/.
import { readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import { dataSet, PEERS, peer, python, ROOT } from './inputs.ts'
import { repeat, Workspace } from './measure.ts'
import { atLeast, atMost, note, timeRow } from './table.ts'

const BUDGET_BYTES = 1e9

async function measuring(task: string): Promise<void> {
  const [name, path] =
    task === 'exportuvtable' ? ['vis', dataSet('line')] : ['cube', python('bench_measuring.py', 'cube')]
  const theirs = peer(`measure-${task}`, path)
  timeRow(`${task}: the peer`, theirs)
  const fresh = (): Workspace => new Workspace({ [name]: path }, `measure/${task}`)
  const flags = ['--memory', `${BUDGET_BYTES / 1e6}MB`]
  const checked = fresh()
  await checked.run({}, flags)
  note(`against the peer: ${python('bench_measuring.py', task, checked.folder, join(PEERS, `measure-${task}.out`))}`)
  const ours = await repeat(() => fresh().run({}, flags))
  timeRow(task, ours)
  atLeast('times faster than the peer, start-up aside', theirs.tasks[task] / ours.report.seconds, 10)
  atMost('GB of memory', ours.peakBytes / 1e9, BUDGET_BYTES / 1e9)
}

export const MEASURING: Readonly<Record<string, () => Promise<void>>> = Object.fromEntries(
  readdirSync(join(ROOT, 'bench/graphs/measure'))
    .map((file) => basename(file, '.ts'))
    .map((task) => [`measure-${task}`, () => measuring(task)]),
)
