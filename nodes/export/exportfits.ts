import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Failure } from '../../graph/core/errors.ts'
import { contentHash, fullHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { writeParts } from '../../graph/files/write-parts.ts'
import type { Lineage } from '../../graph/history/history.ts'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { FilePath, Flag } from '../../graph/parameters/schemas.ts'
import { type Provenance, provenanceCards } from '../../src/formats/fits/provenance.ts'
import { addChecksums } from '../../src/formats/fits/write-data.ts'
import { paddedSize, textCard } from '../../src/formats/fits/write-header.ts'
import { type FitsLayout, type FitsOptions, fitsLayout } from '../../src/formats/fits/write-image.ts'
import { fitsRecipe, holdsVisibilities, markedHeader } from '../../src/formats/marks/fits.ts'
import type { Geometry } from '../../src/image/header.ts'
import { joinLevels, type Overview, overviewOf, type PixelLevels } from '../../src/image/overview.ts'
import type { SpectralAxis } from '../../src/sky/spectral/axis.ts'
import { sizeDraft } from '../../system/draft-part.ts'
import { withFile, writeAt } from '../../system/file.ts'
import { exportTask, overwriteParameter } from '../kit/exports/export-task.ts'
import { type PvDescription, type PvDiagram, pvGeometry } from '../kit/planes/diagram.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { declaredImage, hasPvHeader, requireImage } from '../kit/planes/input.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory, readsFile } from '../kit/planes/pixels.ts'
import { planeSum } from '../kit/planes/region-noise.ts'
import { measurePlanes, RUN_BYTES, runsOf, writePlanes } from './fits-planes.ts'

const Bitpix = parsed('-32', Schema.Number, (bits) => {
  if (bits !== -32) throw new Error('Only 32-bit floating point is written: use -32.')
  return bits
})

const parameters = {
  /** The file to write, from the graph file's folder. Required. */
  fitsimage: parameter(FilePath),
  /** Whether the spectral axis is in velocity, rather than frequency. Default: false. */
  velocity: parameter(Flag, false),
  /** Whether velocities are optical, rather than radio. Default: false. */
  optical: parameter(Flag, false),
  /** Pixels are always 32-bit floats. Default: -32. */
  bitpix: parameter(Bitpix, -32),
  ...overwriteParameter,
  /** Whether to leave out the Stokes axis. Default: false. */
  dropstokes: parameter(Flag, false),
  /** Whether the Stokes axis comes after the spectral one. Default: true. */
  stokeslast: parameter(Flag, true),
  /** Whether HISTORY lists the tasks and parameters that made the image. Default: true. */
  history: parameter(Flag, true),
  /** Whether to leave out the axes of one pixel. Default: false. */
  dropdeg: parameter(Flag, false),
}
type ExportfitsOptions = Decoded<typeof parameters>

const UNSCALED = 'It scales 16-bit pixels, and only 32-bit floating point is written.'

const BLANK =
  'The image is wholly blank: no pixel has a value. Check the selection, any mask, and includepix or excludepix against the peak.'

type Exported = Image | PvDiagram

export const geometryOf = (image: ImageDescription | PvDescription): Geometry =>
  hasPvHeader(image) ? pvGeometry(image) : image.header.geometry

export const planesOf = (image: Exported): Image['planes'] => ('plane' in image ? [image.plane] : image.planes)

export function layoutOf(
  image: (ImageDescription | PvDescription) & Pick<Image, 'beams'>,
  settings: FitsOptions & Pick<ExportfitsOptions, 'history'>,
  warn: (text: string) => void,
  made?: Provenance,
  beamless?: readonly number[],
): FitsLayout {
  if (!hasPvHeader(image)) requireImage('exportfits', image)
  const { cards, tail } = fitsLayout(image.header, image.beams, settings, warn, beamless)
  return {
    cards: [...cards, textCard('ORIGIN', 'recube'), ...(settings.history && made ? provenanceCards(made) : [])],
    tail,
  }
}

/** The planes that have pixels and no beam, in an image that has beams. */
export function beamlessPlanes(image: Exported, context: Context): Effect.Effect<number[], Failure> {
  const [geometry, planes] = [geometryOf(image), planesOf(image)]
  const lacking = [...planes.keys()].filter((at) => image.beams?.[at] === null && planes[at].kind !== 'constant')
  if (lacking.length === 0) return Effect.succeed([])
  const inputs = lacking.map((at) => ({ plane: planes[at], geometry, withMedian: false }))
  return Effect.map(context.map(planeSum, inputs), (sums) => lacking.filter((_, index) => sums[index].sum !== 0))
}

/** Fills a draft, and gives the levels of the pixels, which it measures as they pass. */
function writeImage(
  draft: string,
  image: Exported,
  { cards, tail }: FitsLayout,
  recipe: string,
  context: Context,
): Effect.Effect<PixelLevels, unknown> {
  const [geometry, planes] = [geometryOf(image), planesOf(image)]
  const dataBytes = planeBytes(geometry) * planes.length
  const rest = Buffer.concat([Buffer.alloc(paddedSize(dataBytes) - dataBytes), tail])
  const start = markedHeader(contentHash, cards, recipe, { sum: 0, planeHashes: [], rest }).length
  const runs = runsOf(planes, geometry).map((run) => ({ ...run, start }))
  // A small image is not worth the trip, and a worker may not see the file that a plane lies in.
  const isOffered = dataBytes >= RUN_BYTES && !readsFile(planes)
  const place = { $draft: sizeDraft(draft, start + dataBytes + rest.length), isOffered }
  return Effect.map(writeParts(context, writePlanes, runs, place), (results) => {
    const written = results.flat()
    const sum = written.reduce((total, plane) => addChecksums(total, plane.sum), 0)
    withFile(draft, 'r+', (file) => {
      writeAt(file, rest, start + dataBytes)
      writeAt(
        file,
        markedHeader(contentHash, cards, recipe, { sum, planeHashes: written.map(({ hash }) => hash), rest }),
        0,
      )
    })
    return joinLevels(written.map(({ levels }) => levels))
  })
}

function overviewOfImage(image: Exported, levels: PixelLevels, lineage?: Lineage): Overview {
  const [{ nx, ny }, planes] = [geometryOf(image), planesOf(image)]
  const { header, beams } = image
  const spans = (planes.length === 1 && !hasPvHeader(image) && lineage?.fact?.('span')) || []
  const spectral = spans.length === 1 ? (spans[0] as SpectralAxis) : header.spectral
  const stops = (lineage?.fact?.('stop') ?? []) as string[]
  const isCorrected = planes.some(({ kind }) => kind === 'corrected')
  const hasAxis = !header.absent?.includes('spectral')
  const about = { shape: [nx, ny, planes.length], beams, unit: header.unit, isCorrected, stops }
  return overviewOf({ ...about, ...(hasAxis && { spectral }) }, levels)
}

/** Writes an image, or a diagram from impv, as FITS. The handle's value is the file's absolute path. */
export const exportfits = exportTask<Exported, typeof parameters>({
  name: 'exportfits',
  input: 'image',
  format: {
    recipeOf: (path) => fitsRecipe(contentHash, path),
    precious: (path) => (holdsVisibilities(path) ? 'visibilities' : undefined),
  },
  parameters,
  fileParameter: 'fitsimage',
  refused: { imagename: 'Pass the image as the first argument.', minpix: UNSCALED, maxpix: UNSCALED },
  declare: declaredImage,
  check(image: ImageDescription | PvDescription, settings, context) {
    layoutOf(image, settings, () => {})
    requirePlanes(context, 'exportfits', geometryOf(image), planeMemory(geometryOf(image)))
  },
  contents: Effect.fnUntraced(function* (image, settings, context, { path, lineage }) {
    if (!hasPvHeader(image)) requireImage('exportfits', image)
    const { hash: stored = fullHash(image), calls = [] } = lineage ?? {}
    // What is stored of a file's plane says where the file is, which must not show in the export.
    const hash = readsFile(planesOf(image)) ? contentHash(image) : stored
    const beamless = yield* beamlessPlanes(image, context)
    const layout = layoutOf(image, settings, (text) => context.work.warn(text), { hash, calls }, beamless)
    // The job's version stands for how a plane's description turns into pixels.
    const recipe = contentHash([writePlanes.version, planesOf(image), layout.cards, layout.tail])

    // The levels are remembered, so that a run which changes nothing reads no pixel.
    const memoName = `levels ${fullHash([path, measurePlanes.version])}`
    let known = context.files.memo<{ recipe: string; levels: PixelLevels }>(memoName)
    const remember = (levels: PixelLevels): Effect.Effect<void, Failure> => {
      known = { recipe, levels }
      return context.files.setMemo(memoName, known)
    }
    const describe = Effect.fnUntraced(function* () {
      if (known?.recipe !== recipe)
        yield* remember(
          joinLevels((yield* context.map(measurePlanes, runsOf(planesOf(image), geometryOf(image)))).flat()),
        )
      const overview = overviewOfImage(image, (known as { levels: PixelLevels }).levels, lineage)
      if (overview.peak === null) context.work.warn(BLANK)
      return { ...overview }
    })
    const write = (draft: string): Effect.Effect<void, unknown> =>
      Effect.flatMap(writeImage(draft, image, layout, recipe, context), remember)
    return { recipe, write, describe }
  }),
})
