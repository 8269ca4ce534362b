import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { shortHash } from '../../../cache/local/lookup.ts'
import { GraphError } from '../../../graph/core/errors.ts'
import { oneLine } from '../../../graph/explain/format.ts'
import type { PlannedTask, RunPlan } from '../../../graph/explain/planner.ts'
import type { DrawOptions } from '../../explain/plan.ts'
import { explainLastRun, isFitsFile, provenanceOf, type RunExplanation } from '../../explain/why.ts'
import { compileGraph } from '../compile-graph.ts'
import { answer, fail, reserveOutputForJson } from '../exit.ts'
import { loadTargets } from '../load-graph.ts'
import { type CommonOptions, cacheOption, type GraphOptions, runOptions } from '../options.ts'
import { formatSeconds } from '../progress.ts'
import { shownPath } from '../source-text.ts'

async function load(file: string): Promise<[unknown, typeof import('../../library.ts')]> {
  // What a graph file prints must not get into a drawing.
  reserveOutputForJson()
  const [graph, library] = await Promise.all([compileGraph(file), import('../../library.ts')])
  process.once('beforeExit', () => fail(new GraphError(`${file} waits for a promise that nothing will settle.`)))
  process.on('uncaughtException', fail)
  return [await loadTargets(graph), library]
}

const STATUS_WORDS = { cached: 'cached', run: 'will run', maybe: 'may run' }

function rowOf({ name, status, stages, file, causes, waitsFor }: PlannedTask): string[] {
  const made = file
    ? shownPath(file)
    : Object.keys(stages)
        .filter((stage) => stage !== name)
        .join(', ')
  const because = status === 'maybe' && waitsFor.length > 0 ? `depends on ${waitsFor.join(', ')}` : causes.join('; ')
  return [name, STATUS_WORDS[status], made, because].map(oneLine)
}

function estimate({ tasks, seconds, maybeSeconds }: RunPlan): string {
  if (tasks.every(({ status }) => status === 'cached')) return 'Nothing will run.'
  const pending = tasks.filter(({ status }) => status !== 'cached')
  const unknown = pending.filter((task) => task.seconds === null)
  if (unknown.length === pending.length) return 'No costs are recorded for these tasks yet, so there is no estimate.'
  const parts = [
    ...(seconds ? [`about ${formatSeconds(seconds)} for what will run`] : []),
    ...(maybeSeconds ? [`about ${formatSeconds(maybeSeconds)} for what may run`] : []),
  ]
  const rest = unknown.length > 0 ? ` That leaves out ${[...new Set(unknown.map(({ name }) => name))].join(', ')}.` : ''
  return `From recorded costs: ${parts.join(', and ') || 'next to no time'}; less where nodes are reused.${rest}`
}

function describePlan(plan: RunPlan): string[] {
  const rows = [['task', 'status', 'makes', 'why'], ...plan.tasks.map(rowOf)]
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0))
  return [
    ...rows.map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    ),
    '',
    ...plan.causes.filter(({ text }) => !rows.some((row) => row[3].includes(text))).map(({ text }) => `Also: ${text}.`),
    ...plan.warnings.map((text) => `warning: ${text}`),
    estimate(plan),
  ]
}

export async function planCommand(file: string, given: GraphOptions): Promise<void> {
  const options = runOptions(resolve(file), given)
  const [targets, { plan }] = await load(file)
  answer(given, await plan(targets, options), describePlan)
}

export async function graphCommand(file: string, given: GraphOptions & { format?: string }): Promise<void> {
  const format = given.format?.trim().toLowerCase() as DrawOptions['format']
  const options = { ...runOptions(resolve(file), given), format }
  const [targets, { drawGraph }] = await load(file)
  answer(given, await drawGraph(targets, options), ({ drawing }) => [drawing])
}

const ENDINGS = { done: 'took', failed: 'failed after', stopped: 'was stopped after' }

function describeRun({ run, started, status, seconds, why, causes }: RunExplanation): string[] {
  const time = `${started.slice(0, 19).replace('T', ' ')} UTC`
  return [
    `Run ${shortHash(run)} began at ${time} and ${ENDINGS[status]} ${formatSeconds(seconds)}.`,
    ...(causes.length > 0 ? causes.map(({ text, effect }) => `${text}: ${effect}`) : [why]),
  ]
}

export async function whyCommand(file: string | undefined, given: CommonOptions): Promise<void> {
  const explain = async (): Promise<void> =>
    answer(given, await explainLastRun(file, { cache: cacheOption(given) }), describeRun)
  if (file === undefined) return explain()
  if (!existsSync(file)) throw new GraphError(`${file} does not exist. Give a graph file or a FITS file.`)
  if (isFitsFile(file) || /\.fits?$/i.test(file)) {
    return answer(given, provenanceOf(file), ({ hash, calls }) =>
      [`${file} holds the artifact ${hash}, made by:`, ...calls.map((call) => `  ${call}`)].map(oneLine),
    )
  }
  await explain()
}
