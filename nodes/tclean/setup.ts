// From tclean's parameters and the metadata to the image's header, and to how each block feeds it.
import type { Work } from '../../graph/stage.ts'
import { defineTask } from '../../graph/task.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { dishOf } from '../../src/image/primary-beam.ts'
import type { PrimaryBeam } from '../../src/image/primary-beam-model.ts'
import { intensityHands } from '../../src/regrid/regrid-chunk.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { toPixel } from '../../src/sky/projection.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { sightFiles } from '../vis/sightings.ts'
import type { Block, Vis } from '../vis/vis.ts'
import { checkMotion, firstPlace, heldStill } from './moving.ts'
import { parameters, refused } from './parameters.ts'
import { type Options, type Piece, piecesOf, reads } from './setup-pieces.ts'
import { axisOf, frameOf, restFrequencyIn, rulesOf, runsOf, toLsrk } from './setup-spectral.ts'
import type { FeedBlock, Setup } from './types.ts'

function centreOf({ phasecenter }: Options, piece: Piece): Direction {
  if (typeof phasecenter === 'object') return phasecenter
  const { name, selected } = piece
  if (phasecenter === 'TRACKFIELD') return firstPlace(piece)
  const { fields } = selected.meta
  const field = fields[phasecenter ?? selected.blocks[0].field]
  if (field && !field.moves) return field.direction
  throw new ParameterError(
    field
      ? `tclean: phasecenter = ${phasecenter} is the field ${field.name} of ${name}, which moves. Give a fixed field or a direction.`
      : `tclean: phasecenter = ${phasecenter} is not a field of ${name}, whose ids run from 0 to ${fields.length - 1}.`,
  )
}

function handsOf(
  { stokes }: Options,
  piece: Piece,
  block: Block,
): Pick<FeedBlock, 'hands' | 'hand' | 'keepsLoneHands'> {
  const correlations = piece.selected.meta.polarizations[block.polarization]
  const hands = intensityHands(correlations)
  const lack = `${piece.name} has only ${correlations.join(', ')} in spw ${block.window}`
  if (!hands) throw new DataError(`${lack}, and Stokes I needs XX, YY, RR or LL.`)
  if (stokes === 'I') return { hands }
  if (stokes === 'pseudoI') return { hands, keepsLoneHands: true }
  const hand = correlations.indexOf(stokes)
  if (hands.includes(hand)) return { hands, hand }
  throw new ParameterError(
    `tclean: stokes = '${stokes}' is not in the data: ${lack}. Give '${correlations[hands[0]]}' or 'I'.`,
  )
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
  version: 2,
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
    checkMotion(work, options, pieces)
    const centre = centreOf(options, first)
    const frame = frameOf(work, options, pieces)
    const feeds = pieces.map((piece, band) =>
      piece.blocks.map(
        (block): FeedBlock => ({
          band,
          rows: block.rows,
          ...handsOf(options, piece, block),
          rotation: phaseRotation(heldStill(piece.selected.meta.fields[block.field], centre), centre),
          runs: runsOf(piece, block, frame),
        }),
      ),
    )
    const restfreq = options.restfreq ?? restFrequencyIn(first)
    const spectral = axisOf({ ...options, restfreq }, pieces, feeds, frame, centre)
    if (options.specmode !== 'mfs' && !restfreq) {
      work.note(
        'tclean: the data list no rest frequency, so velocities count from the middle of the band. Give restfreq.',
      )
    }

    const [[nx, ny], [cellX, cellY]] = [options.imsize, options.cell]
    if (Math.max(nx * cellX, ny * cellY) > Math.SQRT2) {
      throw new ParameterError(
        'tclean: imsize times cell is more than 81 degrees, so the corners would be off the sky. Check the unit of cell.',
      )
    }
    const object = meta.fields[blocks[0].field].name
    const pointing = heldStill(meta.fields[blocks[0].field], centre)
    const { telescope = '', observer = '' } = meta.observations[blocks[0].observation] ?? {}
    const header: ImageHeader = {
      geometry: { nx, ny, cellX, cellY },
      centre,
      referencePixel: [nx >> 1, ny >> 1],
      spectral,
      stokes: options.stokes === 'pseudoI' ? 'I' : options.stokes,
      unit: 'Jy/beam',
      observation: { object, telescope, observer, time: blocks[0].times[0], site: first.site, pointing },
    }
    const bands = pieces.map(({ selected, window, channels }) => {
      const { frequencies, widths } = narrowWindow(selected.meta.windows[window], channels)
      return { frequencies, widths }
    })
    const dish = dishOf(telescope, meta.antennas[0]?.diameter ?? 0, bands[0].frequencies[0])
    const [x, y] = toPixel(header, pointing)
    if (!Number.isFinite(x + y)) {
      throw new ParameterError(
        `tclean: phasecenter is more than 90 degrees from the field ${object}. Check its coordinates.`,
      )
    }
    const isMosaic = options.gridder.startsWith('mosaic')
    if (!isMosaic && !(x >= 0 && x < nx && y >= 0 && y < ny)) {
      work.warn(
        `tclean: the dishes pointed outside the image, so much of it may be blank, below pblimit. Check phasecenter.`,
      )
    }
    const others = isMosaic ? undefined : otherPointings(work, header, pieces)
    return {
      header,
      feed: work.save({ bands, blocks: feeds.flat() }),
      sources: work.save(pieces.flatMap(({ sources }) => sources)),
      origins: work.save(pieces.flatMap(({ set, blocks }) => blocks.map(({ field }) => ({ set, field })))),
      terms: options.deconvolver === 'mtmfs' ? options.nterms : undefined,
      rules: rulesOf(options, spectral, toLsrk(frame, first, centre)),
      hands: feeds[0][0].hand === undefined ? new Set(feeds[0][0].hands).size : 1,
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
  for (const field of fields) {
    const direction = heldStill(field, header.centre)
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
