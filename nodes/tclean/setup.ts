// From tclean's parameters and the metadata to the image's header, and to how each block feeds it.
import type { Decoded } from '../../graph/parameters.ts'
import type { Work } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { dishOf } from '../../src/image/primary-beam.ts'
import type { PrimaryBeam } from '../../src/image/primary-beam-model.ts'
import { intensityHands } from '../../src/regrid/regrid-chunk.ts'
import type { PlaneRule } from '../../src/regrid/taps.ts'
import type { Direction, Vector } from '../../src/sky/direction.ts'
import { toPixel } from '../../src/sky/projection.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { FrequencyFrame, SpectralAxis } from '../../src/spectral/axis.ts'
import { frameFactor } from '../../src/spectral/doppler.ts'
import { resolveAxis } from '../../src/spectral/resolve.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { chooseColumn, eachSet, type Selected, select, type WindowChoice } from '../vis/selection.ts'
import { sightFiles } from '../vis/sightings.ts'
import { withChannels } from '../vis/steps/channels.ts'
import type { Block, Source, Vis } from '../vis/vis.ts'
import { parameters, refused } from './parameters.ts'
import type { FeedBlock, Setup } from './types.ts'

const ROWS = ['antenna', 'timerange', 'uvrange', 'observation', 'array'] as const
const SELECTION = ['field', 'spw', 'scan', 'intent', ...ROWS, 'datacolumn'] as const
const AXIS = ['specmode', 'start', 'width', 'nchan', 'outframe', 'veltype', 'restfreq', 'reffreq'] as const
const reads = [
  ...SELECTION,
  ...AXIS,
  'interpolation',
  'imsize',
  'cell',
  'phasecenter',
  'gridder',
  'deconvolver',
  'nterms',
] as const

type Options = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

/** One selected window of one file. */
interface Piece extends WindowChoice {
  readonly name: string
  readonly set: number
  readonly selected: Selected
  readonly site: Vector
  readonly blocks: readonly Block[]
  readonly sources: readonly Source[]
}

function piecesOf(context: Context, vis: Vis, options: Options): Piece[] {
  const { work } = context
  return eachSet(vis, 'tclean', context).flatMap((place) => {
    const selected = select(work, place, options)
    const column = chooseColumn(work, place, options.datacolumn || 'corrected')
    const site = siteOf(selected.meta)
    const pieces = selected.windows.map((choice): Piece => {
      const blocks = selected.blocks.filter(({ window }) => window === choice.window)
      const all = selected.meta.windows[choice.window].frequencies.length
      const sources = blocks.map((block) => withChannels(block.sources[column] as Source, choice.channels, all))
      return { ...choice, name: place.set.$name, set: place.index, selected, site, blocks, sources }
    })
    return pieces.filter(({ blocks }) => blocks.length > 0)
  })
}

function centreOf({ phasecenter }: Options, { name, selected }: Piece): Direction {
  if (typeof phasecenter === 'object') return phasecenter
  const { fields } = selected.meta
  const field = fields[phasecenter ?? selected.blocks[0].field]
  if (field) return field.direction
  throw new ParameterError(
    `tclean: phasecenter = ${phasecenter} is not a field of ${name}, whose ids run from 0 to ${fields.length - 1}.`,
  )
}

function feedBlock(
  piece: Piece,
  band: number,
  block: Block,
  frame: FrequencyFrame | undefined,
  centre: Direction,
): FeedBlock {
  const { meta } = piece.selected
  const { direction, moves, name } = meta.fields[block.field]
  const correlations = meta.polarizations[block.polarization]
  const hands = intensityHands(correlations)
  if (!hands) {
    throw new DataError(
      `${piece.name} has only ${correlations.join(', ')} in spw ${block.window}, and Stokes I needs XX, YY, RR or LL.`,
    )
  }
  if (moves)
    throw new ParameterError(
      `tclean: the field ${name} of ${piece.name} moves, and recube cannot image moving sources yet.`,
    )
  const own = meta.windows[block.window].frame
  const runs: number[] = []
  for (let run = 0; run < block.times.length; run += 2) {
    const factor = frameFactor(own, frame ? 'LSRK' : own, block.times[run], piece.site, direction)
    if (runs[runs.length - 2] === factor) runs[runs.length - 1] += block.times[run + 1]
    else runs.push(factor, block.times[run + 1])
  }
  return { band, rows: block.rows, hands, rotation: phaseRotation(direction, centre), runs: Float64Array.from(runs) }
}

function restFrequencyIn({ selected, window, blocks }: Piece): number | undefined {
  const { source } = selected.meta.fields[blocks[0].field]
  const listed = selected.meta.restFrequencies.filter((line) => line.source === source && line.frequency > 0)
  return listed.find((line) => line.window === window || line.window === -1)?.frequency
}

/**
 * As in CASA, the data are always gridded in LSRK, converted for each time stamp. A cube in another frame has that
 * frame's frequencies at the first time stamp, so a line stays in its plane even in a TOPO cube.
 */
function toLsrk(frame: FrequencyFrame | undefined, { selected, site }: Piece, centre: Direction): number {
  return frame ? frameFactor(frame, 'LSRK', selected.blocks[0].times[0], site, centre) : 1
}

function axisOf(
  options: Options,
  pieces: readonly Piece[],
  feeds: readonly FeedBlock[][],
  frame: FrequencyFrame | undefined,
  centre: Direction,
): SpectralAxis {
  const [first] = pieces
  const time = first.selected.blocks[0].times[0]
  const windows = pieces.map(({ selected, window: id, channels }, index) => {
    const window = selected.meta.windows[id]
    const factors = feeds[index].flatMap(({ runs }) => [...runs].filter((_, at) => at % 2 === 0))
    const fromLsrk = 1 / toLsrk(frame, first, centre)
    return {
      window,
      channels,
      firstFactor: frameFactor(window.frame, frame ?? window.frame, time, first.site, centre),
      leastFactor: factors.reduce((a, b) => Math.min(a, b)) * fromLsrk,
      mostFactor: factors.reduce((a, b) => Math.max(a, b)) * fromLsrk,
    }
  })
  const { specmode, start, width, nchan, veltype, reffreq } = options
  const restFrequency = options.restfreq ?? restFrequencyIn(first)
  const outframe = frame ?? (specmode === 'cubedata' ? 'Undefined' : windows[0].window.frame)
  return resolveAxis({ specmode, start, width, nchan, veltype, reffreq, restFrequency, outframe }, { windows })
}

/** The frame that the data are brought to, or nothing if they stay in their own. */
function frameOf(work: Work, { specmode, outframe }: Options, pieces: readonly Piece[]): FrequencyFrame | undefined {
  if (specmode === 'cubedata') return undefined
  const frames = new Set(pieces.map(({ selected, window }) => selected.meta.windows[window].frame))
  const [own] = frames
  if (frames.size > 1 || (own !== 'REST' && own !== 'Undefined')) return outframe || 'LSRK'
  work.warn(
    `The frequencies of ${pieces[0].name} are in the frame ${own}, which cannot be converted, so the image keeps it.`,
  )
  return undefined
}

function rulesOf({ specmode, interpolation }: Options, { channels }: SpectralAxis, factor: number): PlaneRule[] {
  if (specmode === 'mfs') return [{ take: 'all' }]
  const take = channels.length === 1 ? 'nearest' : interpolation
  return channels.map(({ frequency, width }) => ({ take, frequency: frequency * factor, width: width * factor }))
}

function warnOfIdleParameters(work: Work, { specmode, start, width, nchan, reffreq }: Options): void {
  if (specmode === 'mfs' && (start || width || nchan > 1)) {
    work.warn(
      "tclean: start, width and nchan do nothing with specmode 'mfs', the default, which makes one plane. For a cube, set specmode: 'cube'.",
    )
  }
  if (specmode !== 'mfs' && reffreq) work.warn(`tclean: reffreq does nothing with specmode '${specmode}'.`)
}

export const setupTask = defineTask({
  name: 'tclean.setup',
  parameters,
  refused,
  reads,
  light: true,
  run(vis: Vis, options, context): Setup {
    const { work } = context
    warnOfIdleParameters(work, options)
    const pieces = piecesOf(context, vis, options)
    sightFiles(context, vis)
    const [first] = pieces
    const { meta, blocks } = first.selected
    const centre = centreOf(options, first)
    const frame = frameOf(work, options, pieces)
    const feeds = pieces.map((piece, band) => piece.blocks.map((block) => feedBlock(piece, band, block, frame, centre)))
    const spectral = axisOf(options, pieces, feeds, frame, centre)

    const [[nx, ny], [cellX, cellY]] = [options.imsize, options.cell]
    if (Math.max(nx * cellX, ny * cellY) > Math.SQRT2) {
      throw new ParameterError(
        'tclean: imsize times cell is more than 81 degrees, so the corners would be off the sky. Check the unit of cell.',
      )
    }
    const { name: object, direction: pointing } = meta.fields[blocks[0].field]
    const { telescope = '', observer = '' } = meta.observations[blocks[0].observation] ?? {}
    const header: ImageHeader = {
      geometry: { nx, ny, cellX, cellY },
      centre,
      referencePixel: [nx >> 1, ny >> 1],
      spectral,
      stokes: 'I',
      unit: 'Jy/beam',
      observation: { object, telescope, observer, time: blocks[0].times[0], site: first.site, pointing },
    }
    const bands = pieces.map(({ selected, window, channels }) => {
      const { frequencies, widths } = narrowWindow(selected.meta.windows[window], channels)
      return { frequencies, widths }
    })
    const dish = dishOf(telescope, meta.antennas[0]?.diameter ?? 0)
    const [x, y] = toPixel(header, pointing)
    if (!Number.isFinite(x + y)) {
      throw new ParameterError(
        `tclean: phasecenter is more than 90 degrees from the field ${object}. Check its coordinates.`,
      )
    }
    if (!(x >= 0 && x < nx && y >= 0 && y < ny)) {
      work.warn(
        `tclean: the dishes pointed outside the image, so much of it may be blank, below pblimit. Check phasecenter.`,
      )
    }
    const others = options.gridder.startsWith('mosaic') ? undefined : otherPointings(work, header, pieces)
    return {
      header,
      feed: work.save({ bands, blocks: feeds.flat() }),
      sources: work.save(pieces.flatMap(({ sources }) => sources)),
      origins: work.save(pieces.flatMap(({ set, blocks }) => blocks.map(({ field }) => ({ set, field })))),
      terms: options.deconvolver === 'mtmfs' ? options.nterms : undefined,
      rules: rulesOf(options, spectral, toLsrk(frame, first, centre)),
      hands: new Set(feeds[0][0].hands).size,
      dishes: dish && { dish, pointing: [x, y], others },
    }
  },
})

/** The cosine of one arcsecond: directions closer than this are one pointing. */
const SAME_POINTING = 1 - 1.2e-11

/** The standard gridder adds up whatever it is given, even a calibrator on the far side of the sky. */
function otherPointings(work: Work, header: ImageHeader, pieces: readonly Piece[]): PrimaryBeam['others'] {
  const fields = new Set(
    pieces.flatMap(({ selected, blocks }) => blocks.map(({ field }) => selected.meta.fields[field])),
  )
  // The last element of a rotation is the cosine of the angle between the two directions.
  const cosine = (from: Direction, to: Direction): number => phaseRotation(from, to)?.[8] ?? 1
  const pointings = [header.observation.pointing]
  for (const { direction } of fields) {
    if (pointings.every((other) => cosine(other, direction) < SAME_POINTING)) pointings.push(direction)
  }
  if (pointings.length === 1) return undefined
  const names = [...new Set([...fields].map(({ name }) => name))]
  work.warn(
    `tclean is adding up ${pointings.length} different pointings (${names.slice(0, 5).join(', ')}) as if they were one, ` +
      'so fluxes away from their centres will be wrong. If that is not meant, choose one with field. For a mosaic, set gridder: "mosaic".',
  )
  return pointings
    .slice(1)
    .flatMap((direction) => (cosine(header.centre, direction) > 0 ? [toPixel(header, direction)] : []))
}
