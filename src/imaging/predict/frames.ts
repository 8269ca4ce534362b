// The frame of frequency in which a model and the data meet.
import { ParameterError } from '../../errors.ts'
import type { ImageHeader } from '../../image/header.ts'
import type { Direction } from '../../sky/direction.ts'
import { frameConversion } from '../../sky/map-frames.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import { frameFactor } from '../../sky/spectral/doppler.ts'
import { directionOf, unitVector } from '../../sky/vectors.ts'
import type { VisMeta } from '../../vis/meta.ts'
import type { ModelSpectrum, PlaneInterpolation } from './spectrum.ts'

const CONVERTIBLE: readonly FrequencyFrame[] = ['TOPO', 'GEO', 'BARY', 'LSRK', 'LSRD']

/** As in tclean, data are brought to LSRK, unless the image is in a body's frame or has kept the data's own. */
function frameFor({ spectral: { frame }, observation, absent }: ImageHeader): FrequencyFrame | undefined {
  if (absent?.includes('spectral') || frame === 'Undefined') return undefined
  if (frame === 'REST') return frame
  return CONVERTIBLE.includes(frame) && (observation.time > 0 || !['TOPO', 'GEO'].includes(frame)) ? 'LSRK' : undefined
}

/** The model's planes, in the frame that `frameOfBlock` gives. `planes` counts its channels or its Taylor terms. */
export function spectrumOf(header: ImageHeader, interpolation: PlaneInterpolation, planes: number): ModelSpectrum {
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

/** The frame to which a block's frequencies are converted, or undefined if they are taken as they are. */
export function frameOfBlock(
  task: string,
  header: ImageHeader,
  meta: VisMeta,
  { field, window }: { readonly field: number; readonly window: number },
): FrequencyFrame | undefined {
  const [frame, own, { frame: theirs, channels }] = [frameFor(header), meta.windows[window].frame, header.spectral]
  if (frame && CONVERTIBLE.includes(own) && (frame !== 'REST' || meta.fields[field].ephemeris)) return frame
  if (channels.length > 1 && own !== theirs && own !== 'Undefined' && theirs !== 'Undefined') {
    throw new ParameterError(
      `${task}: the model is a cube in the frame ${theirs}, to which the data's frequencies, in ${own}, cannot be ` +
        "converted. Make the model with outframe: 'LSRK', or with specmode: 'cubedata'.",
    )
  }
  return undefined
}
