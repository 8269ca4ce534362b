import { inspect } from 'node:util'
import { shortHash } from '../../../cache/local/lookup.ts'
import type { HashLink } from '../../../graph/inspect/describe.ts'
import { formatSize } from '../../../graph/parameters/sizes.ts'
import { cacheGet, type GetOptions } from '../../inspect/get.ts'
import { cacheShow, type ShownResult, type ShownRun } from '../../inspect/show.ts'
import { answer } from '../exit.ts'
import { type CommonOptions, cacheOption } from '../options.ts'
import { formatSeconds } from '../progress.ts'
import { columns, countCell, FIGURES, figureCell, localTime, nearPath, settings } from './cells.ts'
import { runLines } from './listings.ts'

const MAX_LINKS = 8

const some = (lines: string[]): string[] =>
  lines.length > MAX_LINKS ? [...lines.slice(0, MAX_LINKS), `and ${lines.length - MAX_LINKS} more`] : lines

const linkLine = ({ hash, stage }: HashLink): string => `${shortHash(hash)}  ${stage}`
const keeping = (kept: boolean): string => (kept ? 'kept' : 'only its hash is kept')

const valueLines = (value: unknown): string[] =>
  value === undefined
    ? []
    : inspect(value, { depth: null, breakLength: 100, compact: 4 })
        .replace(/'([0-9a-f]{32})'/g, (_, hash) => shortHash(hash))
        .split('\n')

function imageLines({ image }: ShownResult): string[] {
  if (!image) return []
  const [nx, ny, planes] = image.shape
  const which = image.channel === undefined ? `${countCell(planes, 'plane')} from` : `channel ${image.channel} at`
  return [`${nx} x ${ny} pixels, ${which} ${(image.frequency / 1e9).toFixed(6)} GHz`]
}

function tableFields({ table }: ShownResult): [string, (string | undefined)[]][] {
  if (!table) return []
  const { type, antennas, times, start, end, spws, spwmap, gains, flagged, unflagged } = table
  const [least, median, most] = unflagged?.amplitude.map((value) => value.toPrecision(4)) ?? []
  return [
    ['table', [`${type} Jones, ${countCell(antennas, 'antenna')}, spw ${spws.join(',')}`]],
    ['spwmap', [spwmap && `[${spwmap.join(', ')}]`]],
    ['fields', some(table.fields)],
    ['times', [start && `${times}, from ${start} to ${end}`]],
    ['refant', [table.refants.join(', ')]],
    ['flagged', [`${flagged} of ${countCell(gains, 'gain')} (${((100 * flagged) / (gains || 1)).toFixed(1)} %)`]],
    ['amplitude', [unflagged && `${least} to ${most}, median ${median}`]],
    ['phase', [unflagged && `${unflagged.phaseRms.toFixed(1)} degrees rms`]],
    ['snr', [unflagged && `median ${unflagged.medianSnr.toFixed(1)}`]],
  ]
}

function resultLines(shown: ShownResult): string[] {
  const { kind, stage, made, kept, figures = {}, usedBy } = shown
  const fields: [string, (string | undefined)[]][] = [
    [kind, [shown.hash]],
    kind === 'result' ? ['stage', [stage]] : ['made by', [linkLine({ hash: shown.result, stage })]],
    ['made', [made && `${localTime(made)}, in ${formatSeconds(shown.seconds ?? 0)}, by version ${shown.version}`]],
    ['size', [formatSize(shown.bytes) + (kept === undefined ? '' : `, ${keeping(kept)}`)]],
    ['parameters', [settings(shown.parameters)]],
    ['inputs', some(shown.inputs.map(linkLine))],
    ['given', valueLines(shown.input)],
    [
      'artifacts',
      some(shown.artifacts.map((one) => `${shortHash(one.hash)}  ${formatSize(one.bytes)}, ${keeping(one.kept)}`)),
    ],
    ['image', imageLines(shown)],
    ...tableFields(shown),
    ...FIGURES.map((name): [string, string[]] => [name, [figureCell(figures, name)]]),
    ['missing', [shown.missing]],
    ['value', shown.table || (shown.image && shown.image.channel === undefined) ? [] : valueLines(shown.preview)],
    ['warnings', shown.warnings],
    ['used by', some(usedBy.results.map(linkLine))],
    [
      'in runs',
      some(usedBy.runs.map((run) => `${shortHash(run.id)}  ${localTime(run.started)}  ${nearPath(run.graph)}`)),
    ],
  ]
  return columns(
    fields.flatMap(([name, lines]) =>
      lines.filter(Boolean).map((line, index) => [index > 0 ? '' : name, line as string]),
    ),
  )
}

function shownRunLines(run: ShownRun): string[] {
  const rows = run.tasks.map(({ name, hash, reused, parameters }) => [
    name,
    hash ? shortHash(hash) : '',
    reused ? 'yes' : 'no',
    settings(parameters),
  ])
  return [
    ...runLines(run),
    ...run.warnings.map((text) => `  warning   ${text}`),
    '',
    ...columns([['task', 'hash', 'reused', 'parameters'], ...rows]),
  ]
}

export async function showCommand(hash: string, given: CommonOptions): Promise<void> {
  answer(given, await cacheShow(hash, { cache: cacheOption(given) }), (shown) =>
    shown.kind === 'run' ? shownRunLines(shown) : resultLines(shown),
  )
}

export async function getCommand(
  hash: string,
  file: string,
  out: string | undefined,
  given: CommonOptions & GetOptions,
): Promise<void> {
  if (out !== undefined) await import('../../library.ts')
  const options = { cache: cacheOption(given), overwrite: given.overwrite }
  const gotten = await (out === undefined ? cacheGet(hash, file, options) : cacheGet(hash, file, out, options))
  answer(given, gotten, ({ path, written, channel, warnings }) => [
    ...warnings.map((text) => `warning: ${text}`),
    `${written ? 'wrote' : 'unchanged'} ${nearPath(path)}${channel === undefined ? '' : ` (channel ${channel})`}`,
  ])
}
