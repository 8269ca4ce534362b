import { DataError, ParameterError } from '../../errors.ts'
import type { ImageHeader } from '../../image/header.ts'
import type { Direction } from '../../sky/direction.ts'
import { phaseRotation } from '../../sky/rotation.ts'
import { narrowWindow } from '../../vis/take-channels.ts'
import type { Warn } from '../../warn.ts'
import { type InputMapping, type MappedBlock, meanFrequency } from '../regrid/input-mapping.ts'
import { intensityHands } from '../regrid/regrid-chunk.ts'
import { beamsOf } from './beams.ts'
import { checkChannels } from './channels.ts'
import { heldStill, pointingOf } from './field-pointing.ts'
import { checkMotion, firstPlace } from './moving.ts'
import { axisOf, dopplerRunsOf, griddingFrame, restFrequencyIn, rulesOf, toLsrk } from './spectral.ts'
import type { ImagedBlock, ImagedWindow, ImageSetup, SetupOptions } from './types.ts'

function centreOf({ phasecenter }: SetupOptions, imaged: ImagedWindow): Direction {
  if (typeof phasecenter === 'object') return phasecenter
  const { name, selected } = imaged
  if (phasecenter === 'TRACKFIELD') return firstPlace(imaged)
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
  { stokes }: SetupOptions,
  imaged: ImagedWindow,
  block: ImagedBlock,
): Pick<MappedBlock, 'hands' | 'hand' | 'keepsLoneHands'> {
  const correlations = imaged.selected.meta.polarizations[block.polarization]
  const hands = intensityHands(correlations)
  const lack = `${imaged.name} has only ${correlations.join(', ')} in spw ${block.window}`
  if (!hands) throw new DataError(`${lack}, and Stokes I needs XX, YY, RR or LL.`)
  if (stokes === 'I') return { hands }
  if (stokes === 'pseudoI') return { hands, keepsLoneHands: true }
  const hand = correlations.indexOf(stokes)
  if (hands.includes(hand)) return { hands, hand }
  throw new ParameterError(
    `tclean: stokes = '${stokes}' is not in the data: ${lack}. Give '${correlations[hands[0]]}' or 'I'.`,
  )
}

export function warnOfIdleParameters(warn: Warn, { specmode, start, width, nchan, reffreq }: SetupOptions): void {
  if (specmode === 'mfs' && (start || width || nchan > 1)) {
    warn(
      "tclean: start, width and nchan do nothing with specmode 'mfs', the default, which makes one plane. For a cube, set specmode: 'cube'.",
    )
  }
  if (specmode !== 'mfs' && reffreq) warn(`tclean: reffreq does nothing with specmode '${specmode}'.`)
}

/** `note` tells the user of a choice that was made for them. */
export function setUpImage(
  options: SetupOptions,
  windows: readonly ImagedWindow[],
  warn: Warn,
  note: Warn,
): ImageSetup & { mapping: InputMapping } {
  const [first] = windows
  const { meta, blocks } = first.selected
  checkMotion(options, windows)
  const centre = centreOf(options, first)
  const frame = griddingFrame(warn, options, windows)
  const mapped = windows.map((imaged, band) =>
    imaged.blocks.map(
      (block): MappedBlock => ({
        band,
        rows: block.rows,
        ...handsOf(options, imaged, block),
        rotation: phaseRotation(heldStill(imaged.selected.meta.fields[block.field], centre), centre),
        runs: dopplerRunsOf(imaged.selected.meta, imaged.site, block, frame),
      }),
    ),
  )
  const restfreq = options.restfreq ?? restFrequencyIn(first)
  const spectral = axisOf({ ...options, restfreq }, windows, mapped, frame, centre)
  if (options.specmode !== 'mfs' && !restfreq) {
    note('tclean: the data list no rest frequency, so velocities count from the middle of the band. Give restfreq.')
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
  const bands = windows.map(({ selected, window, channels }) => {
    const { frequencies, widths } = narrowWindow(selected.meta.windows[window], channels)
    return { frequencies, widths }
  })
  const mapping = { bands, blocks: mapped.flat() }
  const rules = rulesOf(options, spectral, toLsrk(frame, first, centre))
  const names = windows.map(({ name, window }) => `spw ${window} of ${name}`)
  checkChannels(warn, options, mapping, rules, names)
  const { beams, dishes } = beamsOf(warn, note, options, header, windows, bands)
  const { terms } = options
  const isMeanOfBand = options.specmode === 'mfs' && (terms ?? 1) === 1
  return {
    header,
    mapping,
    terms,
    rules,
    hands: mapped[0][0].hand === undefined ? new Set(mapped[0][0].hands).size : 1,
    beams,
    dishes: dishes && isMeanOfBand ? { ...dishes, frequency: meanFrequency(mapping) } : dishes,
  }
}
