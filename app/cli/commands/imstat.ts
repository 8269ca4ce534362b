import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ParameterError } from '../../../src/errors.ts'
import { figureNames } from '../../../src/image/statistics.ts'
import type { FigureList, Statistics } from '../../../src/image/statistics-result.ts'
import { imstat, readImage, run } from '../../library.ts'
import { answer, fail, Interrupted } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { pathOf } from './look.ts'

type Options = CommonOptions & { readonly [Name in 'stokes' | 'mask' | 'zscore' | 'maxiter' | 'fence']?: string }

function numberOf(name: string, typed?: string): number | undefined {
  if (typed === undefined) return undefined
  if (typed.trim() !== '' && Number.isFinite(Number(typed))) return Number(typed)
  throw new ParameterError(`--${name} is '${typed}'. It must be a number, such as 3.`)
}

/** A cache that goes when the process does. */
function passingCache(): string {
  const folder = mkdtempSync(join(tmpdir(), 'recube-imstat-'))
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }))
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => fail(Object.assign(new Interrupted(signal), { message: 'Stopped.' })))
  }
  return folder
}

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
  const { cache: _, json: __, stokes, mask, zscore, maxiter, fence, ...rest } = given
  const maskPath = mask && pathOf('--mask', mask)
  const stats = imstat(readImage(pathOf('IMAGE', image), { stokes }), {
    ...rest,
    mask: maskPath && existsSync(maskPath) ? readImage(maskPath) : mask,
    zscore: numberOf('zscore', zscore),
    maxiter: numberOf('maxiter', maxiter),
    fence: numberOf('fence', fence),
  })
  const { values, notes, warnings } = await run([stats], { cache: cacheOption(given) ?? passingCache() })
  process.stderr.write(
    [...notes.map((text) => `note: ${text}\n`), ...warnings.map((text) => `warning: ${text}\n`)].join(''),
  )
  answer(given, { ...values[0], notes, warnings }, () => linesOf(values[0] as Statistics))
}
