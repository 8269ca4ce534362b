import { ftruncateSync } from 'node:fs'
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { sealedPieces } from '../../src/formats/marks/fits.ts'
import { longTextRecipe, markLine } from '../../src/formats/marks/long-text.ts'
import { countLines, LINE_BYTES, type TableBlock, UV_TABLE_TITLES, writeLines } from '../../src/formats/uvtable.ts'
import { intensityHands } from '../../src/imaging/regrid/regrid-chunk.ts'
import { sum } from '../../src/lists.ts'
import { separation } from '../../src/vis/concat/match.ts'
import { preciousIn } from '../../src/vis/look/listfile.ts'
import type { Field } from '../../src/vis/meta.ts'
import { withFile, writeAt } from '../../system/file.ts'
import { prepareAll } from '../kit/blocks/pass.ts'
import { chooseColumn, eachSet, narrowed, select, selectionParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { BlockSource, Vis } from '../kit/blocks/vis.ts'
import { exportTask, fileParameters } from '../kit/exports/export-task.ts'
import { type BlockInput, blockStage, choice, ParameterError, parameter } from '../kit/index.ts'
import { sealPiece } from './exportuvfits.ts'

const parameters = {
  ...fileParameters,
  ...selectionParameters,
  /** The column to write. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data', 'model']), 'corrected'),
}

type UvTableOptions = Decoded<typeof parameters>
type LinesInput = BlockInput & TableBlock

const countBlock = blockStage<number, LinesInput>({
  name: 'exportuvtable.count',
  version: 1,
  reportRow: 'export',
  run: countLines,
})

const writeBlock = blockStage<null, LinesInput & { $draft: string; position: number }>({
  name: 'exportuvtable.lines',
  version: 1,
  cached: false,
  run(chunk, input) {
    let { position } = input
    withFile(input.$draft, 'r+', (file) =>
      writeLines(chunk, input, (text) => {
        writeAt(file, text, position)
        position += text.length
      }),
    )
    return null
  },
})

/** In radians: 0.2 mas, which no ALMA baseline resolves. */
const SAME_CENTRE = 1e-9

/** A table has no column for the phase centre. Fields that follow one body share theirs. */
function requireOneCentre([first, ...others]: readonly Field[]): void {
  const other = others.find(
    (field) => field.moves !== first.moves || separation(first.direction, field.direction) > SAME_CENTRE,
  )
  if (!other) return
  throw new ParameterError(
    `exportuvtable: the fields ${first.name} and ${other.name} have different phase centres, and a table has one. ` +
      'Choose one with field, or give them the same centre with phaseshift.',
  )
}

/** The blocks that are to be written, found from metadata alone. */
function choose(vis: Vis, settings: UvTableOptions, context: Context): LinesInput[] {
  const { work } = context
  const fields = new Set<Field>()
  const inputs = eachSet(vis, 'exportuvtable', context).flatMap((place) => {
    const { meta, blocks } = narrowed(select(work, place, settings))
    const column = chooseColumn(work, place, settings.datacolumn)
    if (blocks.some(({ noiseCorrelation }) => noiseCorrelation)) {
      work.warn(
        'exportuvtable: smoothing or regridding has correlated the channels, which a table cannot say. ' +
          'A fit that takes its lines as independent will understate its errors.',
      )
    }
    return blocks.map(({ field, window, polarization, sources }) => {
      const hands = intensityHands(meta.polarizations[polarization])
      if (!hands) {
        throw new ParameterError(
          `exportuvtable: ${place.set.$name} has only ${meta.polarizations[polarization]} here. Select XX and YY, or RR and LL.`,
        )
      }
      fields.add(meta.fields[field])
      return { source: sources[column] as BlockSource, hands, frequencies: meta.windows[window].frequencies }
    })
  })
  requireOneCentre([...fields])
  return inputs
}

/** Writes u, v, the real and imaginary parts of Stokes I and the weight, as the text that frank and galario read. */
export const exportuvtable = exportTask({
  name: 'exportuvtable',
  input: 'vis',
  format: { recipeOf: (path) => longTextRecipe(contentHash, path), precious: preciousIn },
  parameters,
  refused: { vis: 'Pass the visibilities as the first argument.' },
  forecast: passForecast('exportuvtable'),
  check: choose,
  contents: Effect.fnUntraced(function* (vis: Vis, settings: UvTableOptions, context: Context) {
    const chosen = choose(vis, settings, context)
    const sources = yield* prepareAll(
      context,
      chosen.map(({ source }) => source),
    )
    const blocks = chosen.map((block, at) => ({ ...block, source: sources[at] }))
    const counts = yield* context.map(countBlock, blocks)
    if (sum(counts) === 0) {
      throw new DataError('exportuvtable: every selected sample is flagged or has no weight. Select other data.')
    }
    const recipe = contentHash([writeBlock.version, blocks])
    const start = markLine(contentHash, recipe, []).length
    const write = Effect.fnUntraced(function* ($draft: string) {
      let end = start + UV_TABLE_TITLES.length
      const jobs = blocks.map((block, at) => {
        const position = end
        end += counts[at] * LINE_BYTES
        return { ...block, $draft, position }
      })
      context.files.expectBytes('exportuvtable', end, dirname($draft))
      withFile($draft, 'r+', (file) => {
        ftruncateSync(file, end)
        writeAt(file, Buffer.from(UV_TABLE_TITLES), start)
      })
      yield* context.map(writeBlock, jobs, { label: 'export' })
      const hashes = (yield* context.map(sealPiece, sealedPieces($draft, start, end))).map(({ hash }) => hash)
      withFile($draft, 'r+', (file) => writeAt(file, markLine(contentHash, recipe, hashes), 0))
    })
    return { recipe, write }
  }),
})
