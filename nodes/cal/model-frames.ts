// Where and at what frequencies a set's blocks see a model.
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { ModelSpectrum } from '../../src/imaging/predict/spectrum.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { frameConversion } from '../../src/sky/map-frames.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { FrequencyFrame } from '../../src/sky/spectral/axis.ts'
import { frameFactor } from '../../src/sky/spectral/doppler.ts'
import { directionOf, unitVector } from '../../src/sky/vectors.ts'
import type { Field, VisMeta } from '../../src/vis/meta.ts'
import type { Block } from '../kit/blocks/vis.ts'
import { heldStill } from '../tclean/moving.ts'
import type { Piece } from '../tclean/setup-pieces.ts'
import { runsOf } from '../tclean/setup-spectral.ts'
import type { ImageModel } from './model-parameters.ts'

const CONVERTIBLE: readonly FrequencyFrame[] = ['TOPO', 'GEO', 'BARY', 'LSRK', 'LSRD']

/** A field's phase centre. One that follows a body is taken to have it at the image's centre, as tclean puts it. */
export function centreOf(task: string, field: Field, image?: ImageHeader): Direction {
  if (!field.moves) return field.direction
  if (image && field.ephemeris) return heldStill(field, image.centre)
  throw new ParameterError(
    `${task}: the field ${field.name} moves, so a model at a fixed place does not suit it. ` +
      "Give a point source with no position, or a clean with phasecenter: 'TRACKFIELD'; or leave it out with field.",
  )
}

/** As in tclean, data are brought to LSRK, unless the image is in a body's frame or has kept the data's own. */
function frameFor({ spectral: { frame }, observation, absent }: ImageHeader): FrequencyFrame | undefined {
  if (absent?.includes('spectral') || frame === 'Undefined') return undefined
  if (frame === 'REST') return frame
  return CONVERTIBLE.includes(frame) && (observation.time > 0 || !['TOPO', 'GEO'].includes(frame)) ? 'LSRK' : undefined
}

/** The model's planes, in the frame to which `dopplerRuns` brings the data. */
export function spectrumOf({ terms: [{ header }], interpolation }: ImageModel, planes: number): ModelSpectrum {
  const { spectral, observation, centre } = header
  const toward = (): Direction => directionOf(frameConversion(centre.frame, 'J2000')(unitVector(centre)), 'J2000')
  const factor =
    frameFor(header) === 'LSRK' ? frameFactor(spectral.frame, 'LSRK', observation.time, observation.site, toward()) : 1
  const channels = spectral.channels.map(({ frequency, width }) => ({
    frequency: frequency * factor,
    width: width * factor,
  }))
  if (channels.length > 1) return { kind: interpolation, channels }
  return { kind: 'taylor', terms: planes, reference: channels[0].frequency }
}

/** Each block's Doppler factors, as in `Tuning`. */
export function dopplerRuns(
  task: string,
  header: ImageHeader,
  meta: VisMeta,
  blocks: readonly Block[],
): Float64Array[] {
  const [frame, { frame: theirs, channels }] = [frameFor(header), header.spectral]
  const piece = { name: 'the data', selected: { meta }, site: siteOf(meta), blocks } as Piece
  return blocks.map((block) => {
    const own = meta.windows[block.window].frame
    const canConvert = frame && CONVERTIBLE.includes(own) && (frame !== 'REST' || meta.fields[block.field].ephemeris)
    if (canConvert) return runsOf(piece, block, frame)
    if (channels.length > 1 && own !== theirs && own !== 'Undefined' && theirs !== 'Undefined') {
      throw new ParameterError(
        `${task}: the model is a cube in the frame ${theirs}, to which the data's frequencies, in ${own}, cannot be ` +
          "converted. Make the model with outframe: 'LSRK', or with specmode: 'cubedata'.",
      )
    }
    return Float64Array.of(1, block.rows)
  })
}
