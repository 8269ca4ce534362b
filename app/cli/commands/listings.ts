import { shortHash } from '../../../cache/local/lookup.ts'
import type { LimitOption } from '../../../graph/inspect/limit.ts'
import { cacheLs, type LsOptions } from '../../../graph/inspect/list.ts'
import { type LoggedRun, runLog } from '../../../graph/inspect/log.ts'
import { cacheStats } from '../../../graph/inspect/stats.ts'
import { formatSize } from '../../../graph/parameters/sizes.ts'
import { answer } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { formatSeconds } from '../progress.ts'
import { table } from '../summary.ts'
import { columns, countCell, localTime, nearPath, settings } from './cells.ts'

const leftOut = (shown: number, all: number, noun: string): string[] =>
  shown < all ? [`${shown} of ${countCell(all, noun)} are shown; --limit shows more.`] : []

export async function statsCommand(given: CommonOptions & LimitOption): Promise<void> {
  answer(given, await cacheStats({ ...given, cache: cacheOption(given) }), (stats) => [
    ...table([
      ['stage', 'results', 'size', 'time to make'],
      ...Object.entries(stats.stages).map(([stage, { results, bytes, seconds }]) => [
        stage,
        String(results),
        formatSize(bytes),
        formatSeconds(seconds),
      ]),
    ]),
    '',
    ...table([
      ['run', 'started', 'uses', 'added', 'took', 'saved', 'graph'],
      ...stats.runs.map((run) => [
        shortHash(run.id),
        localTime(run.started),
        ...[run.bytes, run.addedBytes].map(formatSize),
        ...[run.seconds, run.savedSeconds].map(formatSeconds),
        nearPath(run.graph),
      ]),
    ]),
    ...leftOut(stats.runs.length, stats.runCount, 'run'),
    '',
    `${nearPath(stats.folder)} holds ${countCell(stats.results, 'result')} in ${formatSize(stats.bytes)} ` +
      `(${formatSize(stats.fileBytes)} on disk). Its cap is ${formatSize(stats.capBytes)}.`,
    `It has saved about ${formatSeconds(stats.savedSeconds)} of computing in ${countCell(stats.runCount, 'run')}.`,
  ])
}

export async function lsCommand(given: CommonOptions & LsOptions): Promise<void> {
  answer(given, await cacheLs({ ...given, cache: cacheOption(given) }), ({ matched, bytes, results }) => {
    if (matched === 0) return ['No result matches.']
    const rows = results.map((result) => [
      shortHash(result.hash),
      result.stage,
      formatSize(result.bytes),
      formatSeconds(result.seconds),
      localTime(result.made),
    ])
    return [
      ...columns([['hash', 'stage', 'size', 'time', 'made'], ...rows]),
      '',
      `${countCell(matched, 'result')}, ${formatSize(bytes)}.`,
      ...leftOut(results.length, matched, 'result'),
    ]
  })
}

export function runLines(run: LoggedRun): string[] {
  const counts = Object.values(run.stages)
  const total = (field: 'computed' | 'reused'): number => counts.reduce((sum, count) => sum + count[field], 0)
  const files = (isWritten: boolean): string =>
    run.outputs
      .filter(({ written }) => written === isWritten)
      .map(({ path }) => nearPath(path))
      .sort()
      .join(', ')
  const details = [
    ['params', settings(run.params)],
    ['nodes', `${total('computed')} computed, ${total('reused')} reused`],
    ['wrote', files(true)],
    ['unchanged', files(false)],
  ]
  return [
    [shortHash(run.id), localTime(run.started), run.status, formatSeconds(run.seconds), nearPath(run.graph)].join('  '),
    ...details.filter(([, text]) => text !== '').map(([name, text]) => `  ${name.padEnd(10)}${text}`),
  ]
}

export async function logCommand(given: CommonOptions & LimitOption): Promise<void> {
  answer(given, await runLog({ ...given, cache: cacheOption(given) }), ({ runCount, runs }) =>
    runCount === 0
      ? ['The cache remembers no run.']
      : [...runs.flatMap(runLines), ...leftOut(runs.length, runCount, 'run')],
  )
}
