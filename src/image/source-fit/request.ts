// From imfit's parameters to what each plane's fit is asked.
import { ParameterError } from '../../errors.ts'
import { beamOf, spreadInPixels } from '../beam.ts'
import type { ChoiceDescription } from '../choice.ts'
import type { Beam } from '../header.ts'
import { pixelLevel } from '../pixel-level.ts'
import type { KernelWidth } from '../smooth-request.ts'
import { type RangeSettings, valueRangeOf } from '../value-range.ts'
import { newComponent, onPixels } from './component.ts'
import { type Estimate, estimateLine } from './estimates.ts'
import type { FitRequest } from './plane.ts'
import { isSensible } from './solve.ts'

interface FitSettings extends RangeSettings {
  /** In pixels of the whole image. */
  readonly estimates: readonly Estimate[]
  readonly ngauss: number
  readonly point: boolean
  readonly dooff: boolean
  readonly offset: string | number
  readonly fixoffset: boolean
  readonly rms: string | number
  readonly noisefwhm?: KernelWidth | 0
}

export interface FitPlan {
  readonly request: Omit<FitRequest, 'beam'>
  /** In the image's unit, if it was given. */
  readonly rms?: number
  /** The correlation of the noise if it was given, in pixels. Null is for independent ones. */
  readonly noiseBeam?: Beam | null
}

/** Noise that was smoothed by a Gaussian is correlated as one with twice its squared width. */
function noiseBeamOf(given: KernelWidth | 0, { header }: ChoiceDescription): Beam | null {
  const width = given && given.value * (given.inPixels ? header.geometry.cellX : 1)
  const squared = 2 * width * width
  return width < header.geometry.cellX ? null : beamOf(spreadInPixels({ xx: squared, xy: 0, yy: squared }, header))
}

function placed(estimate: Estimate, { header, corner }: ChoiceDescription): Estimate {
  const [{ peak, size }, { nx, ny }] = [estimate, header.geometry]
  const [x, y] = [estimate.x - corner[0], estimate.y - corner[1]]
  const refuse = (why: string): never => {
    throw new ParameterError(`imfit: the estimate '${estimateLine(estimate)}' ${why}`)
  }
  if (x < -1 || y < -1 || x > nx || y > ny) {
    refuse(
      `lies outside the chosen pixels, ${corner[0]},${corner[1]} to ${corner[0] + nx - 1},${corner[1] + ny - 1}. Its x and y count in the whole image.`,
    )
  }
  if (!isSensible(onPixels(newComponent(peak, x, y, size), header), header)) {
    refuse(
      'is under half a pixel wide, or far wider than the chosen pixels. Give its size as it appears, with the beam.',
    )
  }
  return { ...estimate, x, y }
}

/** Checks all that a header can show. */
export function planFit(image: ChoiceDescription, settings: FitSettings): FitPlan {
  const { estimates, ngauss, point, dooff, fixoffset, noisefwhm } = settings
  const { geometry, rotation, unit } = image.header
  const [level, rms] = (['offset', 'rms'] as const).map((name) => pixelLevel(`imfit: ${name}`, settings[name], unit))
  if (!dooff && (fixoffset || level !== 0)) {
    throw new ParameterError(`imfit: ${fixoffset ? 'fixoffset' : 'offset'} is about the zero level. Set dooff: true.`)
  }
  if (estimates.length > 0 && ngauss !== 1 && ngauss !== estimates.length) {
    throw new ParameterError(`imfit: ngauss = ${ngauss}, and estimates has ${estimates.length}. Leave ngauss out.`)
  }
  const range = valueRangeOf('imfit', settings, unit)
  const request = {
    ...{ geometry, ...(rotation && { rotation }), ...(range && { range }) },
    estimates: estimates.map((estimate) => placed(estimate, image)),
    count: estimates.length || ngauss,
    isPoint: point,
    level,
    isLevelFree: dooff && !fixoffset,
  }
  return {
    request,
    ...(rms > 0 && { rms }),
    ...(noisefwhm !== undefined && { noiseBeam: noiseBeamOf(noisefwhm, image) }),
  }
}
