// Prints the results as they come.
import { formatSize } from '../graph/parameters/sizes.ts'
import type { PeerTime } from './inputs.ts'
import type { RunMeasurement } from './measure.ts'

export const missed: string[] = []
let current = ''

const figure = (value: number): string => String(Number(value.toPrecision(3)))

export function note(text: string): void {
  console.log(`    ${text}`)
}

function secondsByStage(measure: RunMeasurement | PeerTime): [string, number][] {
  if ('tasks' in measure) return Object.entries(measure.tasks)
  const { stages, overhead } = measure.report
  return [
    ...Object.entries(stages).map(([name, { seconds }]): [string, number] => [name, seconds]),
    ...Object.entries(overhead),
  ]
}

export function timeRow(name: string, measure: RunMeasurement | PeerTime): void {
  current = name
  const disk =
    'tasks' in measure ? `${formatSize(measure.productBytes)} of products` : `${formatSize(measure.cacheBytes)} cached`
  console.log(
    `${name.padEnd(46)}${figure(measure.seconds).padStart(7)} s   ${formatSize(measure.peakBytes)} of memory, ${disk}`,
  )
  const stages = secondsByStage(measure).filter(([, seconds]) => seconds >= 0.01)
  if (stages.length > 0) note(stages.map(([stage, seconds]) => `${stage} ${seconds.toFixed(2)}`).join(', '))
}

function target(what: string, value: number, bound: string, isMet: boolean): void {
  note(`${isMet ? 'met   ' : 'MISSED'} ${figure(value)} ${what} (${bound})`)
  if (!isMet) missed.push(`${current}: ${figure(value)} ${what} (${bound})`)
}

export const atLeast = (what: string, value: number, min: number): void =>
  target(what, value, `at least ${figure(min)}`, value >= min)
export const atMost = (what: string, value: number, max: number): void =>
  target(what, value, `at most ${figure(max)}`, value <= max)
