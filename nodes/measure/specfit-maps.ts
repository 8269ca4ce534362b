// specfit with multifit: the maps, and the cubes of the model and the residual.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Context } from '../../graph/core/task.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { axisAt } from '../../src/image/spectra/line-axis.ts'
import type { LineFitPlan } from '../../src/image/spectra/line-fit.ts'
import {
  addLine,
  fitEveryPixel,
  LINE_MAPS,
  type LineMaps,
  lineMapCount,
  lineMapsMemory,
  lineMapUnit,
  namedLineMaps,
} from '../../src/image/spectra/line-maps.ts'
import { baselineCoordinate } from '../../src/image/spectra/line-model.ts'
import type { LineQuantities } from '../../src/image/spectra/line-result.ts'
import { floats, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { pow } from '../../src/kernels/math.ts'
import type { SpectralAxis } from '../../src/sky/spectral/axis.ts'
import { BLANK_PLANE, type Image, type ImageDescription, type Plane } from '../kit/planes/image.ts'
import type { NoiseRequest } from '../kit/planes/noise-model.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import type { TaskImage } from '../kit/planes/task-image.ts'
import { planeView } from '../kit/planes/view.ts'
import { mapHeader, mapSpectra, spectraStage } from './spectra.ts'

const lineFits = spectraStage<{ axis: SpectralAxis; plan: LineFitPlan }>({
  name: 'specfit',
  version: 2,
  memory: ({ plan }, planes, size) => lineMapsMemory(plan, planes, size),
  run: fitEveryPixel,
})

interface ModelPlane {
  readonly coefficients: readonly Plane[]
  /** The amplitude, centre and width of each. */
  readonly lines: readonly (readonly Plane[])[]
  /** The channel's, as the baseline and the lines count. */
  readonly coordinate: number
  readonly velocity: number
  /** If it is given, the model is taken from it. */
  readonly data?: Plane
}

/** The model is blank where nothing was fitted, and the residual holds the data there. */
const modelView = planeView<ModelPlane>({
  name: 'specfit.model',
  version: 1,
  read({ coefficients, lines, coordinate, velocity, data }, geometry, work) {
    const read = (plane: Plane): Float32Array => readPlane(work, plane, geometry)
    const model = zeroed(floats(geometry.nx * geometry.ny))
    for (const [term, plane] of coefficients.entries()) {
      scoped(() => kernel('addScaled')(model, read(plane), pow(coordinate, term), model.length))
    }
    for (const line of lines) scoped(() => addLine(model, line.map(read), velocity))
    scoped(() => {
      if (!data) return kernel('copyBlanks')(model, read(coefficients[0] ?? lines[0][0]), model.length)
      const pixels = read(data)
      for (let at = 0; at < model.length; at++) model[at] = pixels[at] - (model[at] || 0)
    })
    kernel('copyBlanks')(model, model, model.length)
    return model
  },
})

/** The fit of every pixel. A map is blank where its line was not found. */
export interface PixelFits<Map = Image> {
  /** At each pixel the highest line is first, unless there are estimates. */
  components: LineQuantities<Map>[]
  /** The baseline in the middle of the fitted channels, if there is one. */
  continuum: Map
  continuumError: Map
  reducedChiSquared: Map
  model: Map
  residual: Map
}

function mapsOf<Source, Map>(
  { reducedChiSquared, continuumError, coefficients, lines }: LineMaps<Source>,
  unit: string,
  mapOf: (source: Source, unit: string) => Map,
): Omit<PixelFits<Map>, 'model' | 'residual'> {
  const componentOf = (line: readonly Source[]) =>
    Object.fromEntries(LINE_MAPS.map((name, at) => [name, mapOf(line[at], lineMapUnit(name, unit))]))
  const baseline = coefficients.length > 0 && {
    continuum: mapOf(coefficients[0], unit),
    continuumError: mapOf(continuumError, unit),
  }
  return { components: lines.map(componentOf), reducedChiSquared: mapOf(reducedChiSquared, ''), ...baseline } as never
}

export function describePixelFits(header: ImageHeader, plan: LineFitPlan): PixelFits<ImageDescription> {
  const blanks = namedLineMaps(plan, Array(lineMapCount(plan)).fill(BLANK_PLANE))
  const maps = mapsOf(blanks, header.unit, (_, unit) => ({ header: mapHeader(header, unit) }))
  return { ...maps, model: { header }, residual: { header } }
}

export const fitPixels = Effect.fnUntraced(function* (
  image: TaskImage,
  noise: NoiseRequest,
  plan: LineFitPlan,
  context: Context,
): Effect.fn.Return<PixelFits, Failure> {
  const { spectral: axis, unit } = image.header
  const request = { image, noise, plan: { axis, plan }, count: lineMapCount(plan) }
  const { cube, planes, mapOf, failures, isBlank } = yield* mapSpectra('specfit', lineFits, request, context)
  if (failures > 0) {
    context.work.warn(
      `specfit: the fit did not converge on the line of ${failures} pixels, which are blank. It must be wider than a channel: check that, chans, poly and any good ranges.`,
    )
  } else if (isBlank) {
    context.work.warn(
      `specfit found no line above ${plan.nsigma.toPrecision(2)} sigma, so its maps are blank. Check chans and mask, or lower nsigma.`,
    )
  }
  const named = namedLineMaps(plan, planes)
  const modelAt = (at: number): ModelPlane => ({
    coefficients: named.coefficients,
    lines: named.lines.map(([amplitude, , centre, , width]) => [amplitude, centre, width]),
    coordinate: baselineCoordinate(at, plan.channels),
    velocity: axisAt(axis, at).velocity,
  })
  return {
    ...mapsOf(named, unit, mapOf),
    model: cube.map((_, at) => modelView(modelAt(at))),
    residual: cube.map((data, at) => modelView({ ...modelAt(at), data })),
  }
})
