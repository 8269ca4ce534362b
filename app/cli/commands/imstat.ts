import { figureNames } from '../../../src/image/statistics.ts'
import type { FigureList, Statistics } from '../../../src/image/statistics-result.ts'
import { imstat } from '../../library.ts'
import { answer } from '../exit.ts'
import { type ImageOptions, imageOf, numberOf, parametersOf, runAndTell } from './on-image.ts'

type Options = ImageOptions & { readonly [Name in 'zscore' | 'maxiter' | 'fence']?: string }

const rounded = (name: string, value: unknown): string =>
  String(name === 'npts' ? value : Number((value as number).toPrecision(7)))

function linesOf(stats: Statistics<number | FigureList>): string[] {
  const names = [...figureNames(true), ...(stats.fluxunit ? (['flux'] as const) : [])]
  const line = (name: string, text: string): string => `${name.padEnd(14)}${text}`.trimEnd()
  const places = (['blc', 'trc', 'minpos', 'maxpos'] as const)
    .filter((name) => stats[name])
    .map((name) => line(name, `[${stats[name]?.join(', ')}]  ${stats[`${name}f`]}`))
  const heading = [
    ...places,
    line('unit', stats.unit),
    stats.fluxunit ? line('fluxunit', stats.fluxunit) : line('fluxnote', stats.fluxnote ?? ''),
  ]
  if (typeof stats.npts === 'number')
    return [...heading, ...names.map((name) => line(name, rounded(name, stats[name])))]

  const indices = stats.npts.flatMap((row, at) =>
    typeof row === 'number' ? `${at}` : row.map((_, to) => `${at},${to}`),
  )
  const columns = [
    ['index', ...indices],
    ...names.map((name) => [name, ...(stats[name] as FigureList).flat().map((value) => rounded(name, value))]),
  ]
  const widths = columns.map((cells) => cells.reduce((most, { length }) => Math.max(most, length), 0))
  const rows = columns[0].map((_, row) => columns.map((cells, at) => cells[row].padStart(widths[at])).join('  '))
  return [...heading, '', ...rows]
}

export async function imstatCommand(image: string, given: Options): Promise<void> {
  const { zscore, maxiter, fence } = given
  const stats = imstat(imageOf(image, given), {
    ...parametersOf(given),
    zscore: numberOf('zscore', zscore),
    maxiter: numberOf('maxiter', maxiter),
    fence: numberOf('fence', fence),
  })
  const { values, notes, warnings } = await runAndTell([stats], given)
  answer(given, { ...values[0], notes, warnings }, () => linesOf(values[0] as Statistics))
}
