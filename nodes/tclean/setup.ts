// From tclean's parameters and the metadata to the image's header, and to how each block feeds it.

import type { Lazy } from '../../graph/core/handle.ts'
import { type Handle, isHandle } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { MappedBlock } from '../../src/imaging/regrid/input-mapping.ts'
import { meanFrequency } from '../../src/imaging/regrid/input-mapping.ts'
import { intensityHands } from '../../src/imaging/regrid/regrid-chunk.ts'
import { heldStill, pointingOf } from '../../src/imaging/setup/field-pointing.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { fingerprintFiles } from '../kit/blocks/fingerprints.ts'
import type { Block, Vis } from '../kit/blocks/vis.ts'
import { deconvolverNamed } from './deconvolvers/index.ts'
import { forecastImage } from './forecast.ts'
import { GRIDDERS, gridderNamed } from './gridders/index.ts'
import { checkMotion, firstPlace } from './moving.ts'
import type { TcleanParameters } from './parameters.ts'
import { parameters, refused } from './parameters.ts'
import { beamsOf } from './setup-beams.ts'
import { checkChannels } from './setup-channels.ts'
import type { Options, Piece } from './setup-pieces.ts'
import { piecesOf, reads } from './setup-pieces.ts'
import { axisOf, frameOf, restFrequencyIn, rulesOf, runsOf, toLsrk } from './setup-spectral.ts'
import type { Setup } from './types.ts'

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
): Pick<MappedBlock, 'hands' | 'hand' | 'keepsLoneHands'> {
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

const setupTask = defineTask({
  name: 'tclean.setup',
  label: 'tclean.setup',
  version: 3,
  parameters,
  refused,
  reads,
  startsProduct: true,
  shaping: ({ specmode }) => [
    'specmode',
    'imsize',
    'cell',
    'pblimit',
    ...(specmode === 'mfs' ? [] : ['interpolation']),
  ],
  forecast: forecastImage,
  describe(vis: Vis, options, context): Setup {
    const { work } = context
    warnOfIdleParameters(work, options)
    const pieces = piecesOf(context, vis, options)
    fingerprintFiles(context, vis)
    const [first] = pieces
    const { meta, blocks } = first.selected
    checkMotion(options, pieces)
    const centre = centreOf(options, first)
    const frame = frameOf(work, options, pieces)
    const feeds = pieces.map((piece, band) =>
      piece.blocks.map(
        (block): MappedBlock => ({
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
    const pointing = pointingOf(meta.fields[blocks[0].field], centre)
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
    const feed = { bands, blocks: feeds.flat() }
    const rules = rulesOf(options, spectral, toLsrk(frame, first, centre))
    const names = pieces.map(({ name, window }) => `spw ${window} of ${name}`)
    checkChannels(work, options, feed, rules, names)
    const { beams, dishes } = beamsOf(work, options, header, pieces, bands)
    const terms = deconvolverNamed(options.deconvolver).hasTerms ? options.nterms : undefined
    const isMeanOfBand = options.specmode === 'mfs' && (terms ?? 1) === 1
    const setup: Setup = {
      header,
      feed: work.save(feed),
      sources: work.save(pieces.flatMap(({ sources }) => sources)),
      terms,
      rules,
      hands: feeds[0][0].hand === undefined ? new Set(feeds[0][0].hands).size : 1,
      beams,
      dishes: dishes && isMeanOfBand ? { ...dishes, frequency: meanFrequency(feed) } : dishes,
      gridder: gridderNamed(options.gridder)?.words[0],
    }
    const request = { work, setup, windows: pieces, pblimit: options.pblimit, mosweight: options.mosweight }
    return Object.assign({}, setup, ...GRIDDERS.map((gridder) => gridder.describe?.(request)))
  },
})

const checkTask = defineTask({
  name: 'tclean.taylor',
  parameters,
  refused,
  reads: ['deconvolver', 'specmode', 'scales', 'niter'],
  internal: true,
  describe(setup: Setup, options, context): Setup {
    deconvolverNamed(options.deconvolver).check?.(setup, options, context)
    return setup
  },
})

/** The setup, with the deconvolver's checks. They read parameters that the setup does not, so they are a task apart. */
export function setupOf(vis: Lazy<Vis>, options: TcleanParameters): Handle<Setup> {
  const [setup, name] = [setupTask(vis, options), options?.deconvolver]
  const mayCheck = isHandle(options) || isHandle(name) || deconvolverNamed(String(name).trim().toLowerCase())?.check
  return mayCheck ? checkTask(setup, options) : setup
}
