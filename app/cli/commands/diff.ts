import { shortHash } from '../../../cache/local/lookup.ts'
import { type ImageDifference, type RunDiff, runDiff } from '../../inspect/diff.ts'
import { answer } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { columns, FIGURES, figureCell, plainValue } from './cells.ts'

function change(from: unknown, to: unknown): string {
  if (typeof from !== 'number' || typeof to !== 'number' || from === 0) return ''
  return `${to >= from ? '+' : ''}${((100 * (to - from)) / Math.abs(from)).toFixed(1)} %`
}

function imageRows({ file, same, from, to }: ImageDifference): string[][] {
  const name = from && from.file !== file ? `${from.file} -> ${file}` : file
  const states = [from, to].map((side) => (side ? (side.missing ? 'not in the cache' : '') : 'not exported'))
  const figures = FIGURES.map((figure) => [
    `  ${figure}`,
    figureCell(from ?? {}, figure),
    figureCell(to ?? {}, figure),
    same || from?.unit !== to?.unit ? '' : change(from?.[figure], to?.[figure]),
  ])
  return [[name, ...states, same ? 'the same' : ''], ...figures.filter(([, before, after]) => before || after)]
}

function diffLines({ from, to, params, parameters, removedTasks, addedTasks, images }: RunDiff): string[] {
  const cell = (value: unknown): string => (value === null ? '(not given)' : plainValue(value))
  const declared = [
    ...params.map((one) => [`param ${one.name}`, cell(one.from), cell(one.to), '']),
    ...parameters.map((one) => [one.name, cell(one.from), cell(one.to), '']),
    ...removedTasks.map((name) => [name, 'called', '', 'removed']),
    ...addedTasks.map((name) => [name, '', 'called', 'added']),
  ]
  const missing = new Set(images.flatMap((image) => [image.from?.missing ?? [], image.to?.missing ?? []].flat()))
  const isUnexplained = images.some((image) => !image.same && image.from?.hash && image.to?.hash)
  const verdict = isUnexplained ? 'No parameter differs, so the inputs do.' : 'No parameter differs.'
  const notes = [...(declared.length === 0 ? [verdict] : []), ...missing]
  return [
    ...columns([['run', shortHash(from.id), shortHash(to.id), 'change'], ...declared, ...images.flatMap(imageRows)]),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ]
}

export async function diffCommand(
  run: string | undefined,
  other: string | undefined,
  given: CommonOptions,
): Promise<void> {
  answer(given, await runDiff(run, other, { cache: cacheOption(given) }), diffLines)
}
