// What the tasks that measure each pixel's spectrum share: a cube in one beam, maps made from its spectra, and their table.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Failure } from '../../graph/core/errors.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { type Artifact, defineStage, type Stage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { parsed } from '../../graph/parameters/parameters.ts'
import { abbreviation } from '../../graph/parameters/schemas.ts'
import { ParameterError } from '../../src/errors.ts'
import { chosenPlanes, wholeChoice } from '../../src/image/choice.ts'
import { commonBeam, isNearBeam } from '../../src/image/common-beam.ts'
import { fluxScale, fluxUnitProblem } from '../../src/image/flux.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import { pixelColumns } from '../../src/image/pixel-table.ts'
import { beamForCombining, planToBeam } from '../../src/image/smooth-plan.ts'
import type { BandNoise, BandPlanes } from '../../src/image/spectra/band-spectra.ts'
import type { StackFunction } from '../../src/image/spectra/stack-result.ts'
import type { Column } from '../../src/image/table.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { planePixels } from '../image/own-images.ts'
import { bandStage, type MadePlanes, makeFromBands, readFromScratch } from '../kit/planes/bands.ts'
import type { Chosen } from '../kit/planes/choice.ts'
import { type Image, imageOf, type Plane, storedPlane } from '../kit/planes/image.ts'
import { type NoiseRequest, spectralNoiseModel } from '../kit/planes/noise-model.ts'
import { planeBytes } from '../kit/planes/pixels.ts'
import { convolvePlanes, inCommonBeam } from '../kit/planes/smoothing.ts'
import { type TaskImage, taskImage } from '../kit/planes/task-image.ts'

/** How significant a line must be. */
export const Significance = parsed(
  "a number of sigma, or 'auto'",
  Schema.Union([Schema.Number, Schema.String]),
  (given): number | 'auto' => {
    if (given === 'auto' || (typeof given === 'number' && given >= 0 && given < Infinity)) return given
    throw new Error("Give a number of sigma that is 0 or more, or 'auto'.")
  },
)

export const MeanOrFlux = abbreviation<StackFunction>(['flux density', 'mean'], {
  respell: (text) => text.replace('_', ' '),
})

/** Throws unless the pixels can be summed to a flux density. */
export function requireFlux(task: string, { header, beams }: Image): void {
  if (fluxScale(header, beams, false)) return
  const problem =
    fluxUnitProblem(header.unit) ?? `the image is in '${header.unit}' and has no beam. Put one with imhead`
  throw new ParameterError(`${task}: ${problem}, or give function: 'mean'.`)
}

/** Beams whose widths are within this share of the common beam's change no value by more than twice that. */
const SAME_BEAM = 0.0025

/** The chosen pixels in the common beam of their channels, and the request for their noise there. */
export const inOneBeam = Effect.fnUntraced(function* (
  task: string,
  image: TaskImage,
  request: NoiseRequest,
  context: Context,
): Effect.fn.Return<{ cube: TaskImage; request: NoiseRequest }, Failure> {
  const [common, { uncut }] = [beamForCombining(image), request]
  const beams = chosenPlanes(image).map((at) => image.beams?.[at])
  if (!common || beams.every((beam) => !beam || isNearBeam(beam, common, SAME_BEAM))) return { cube: image, request }
  const isChosen = uncut.planes.map((_, at) => image.isChosen[at - image.corner[2]] ?? false)
  const whole: Chosen = { ...wholeChoice(uncut.header), ...uncut, isChosen }
  const { planes } = yield* convolvePlanes(
    task,
    { chosen: whole, whole: uncut },
    planToBeam(task, whole, common),
    context,
  )
  const smoothed = imageOf(
    uncut.header,
    planes,
    uncut.beams?.map((beam, at) => beam && (isChosen[at] ? common : beam)),
  )
  const chosen = { ...image, ...(yield* inCommonBeam(task, image, uncut, context)) }
  return { cube: taskImage(task, chosen, image.header, context), request: { ...request, uncut: smoothed } }
})

interface SpectraWork<Plan> {
  readonly name: string
  readonly version: number
  /** For a band of so many planes and pixels. */
  memory(plan: Plan, planes: number, size: number): number
  /** Gives the band's part of each map, in the kernels' memory, and counts the pixels that failed. */
  run(
    band: BandPlanes,
    noise: BandNoise,
    plan: Plan,
  ): { readonly maps: readonly Float32Array[]; readonly count: number }
}

interface MapsInput<Plan> {
  /** The channels, and after them the levels of the noise. */
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly noise: BandNoise
  readonly plan: Plan
  readonly $made?: MadePlanes
}

interface KeptMaps {
  readonly maps: readonly Artifact[]
  readonly failures: number
  /** Whether every pixel of every map is blank. */
  readonly isBlank: boolean
}

interface SpectraStage<Plan> {
  readonly bands: ReturnType<typeof bandStage<Pick<MapsInput<Plan>, 'noise' | 'plan'> & { planes: number }>>
  readonly keep: Stage<MapsInput<Plan>, KeptMaps>
}

/** Defines the work that `mapSpectra` does. */
export const spectraStage = <Plan>({ name, version, memory, run }: SpectraWork<Plan>): SpectraStage<Plan> => ({
  bands: bandStage({
    name: `${name}.bands`,
    memory: ({ plan, planes }, size) => memory(plan, planes, size),
    run(band, { noise, plan }) {
      const { maps, count } = run(band, noise, plan)
      for (const map of maps) kernel('copyBlanks')(map, map, map.length)
      return { parts: maps, count }
    },
  }),
  keep: defineStage({
    name: `${name}.maps`,
    version,
    reportRow: name,
    memory: ({ geometry }) => planeBytes(geometry),
    run({ geometry: { nx, ny }, $made }, work) {
      const { made, count } = $made as MadePlanes
      let isBlank = true
      const maps = made.map((place) =>
        scoped(() => {
          const pixels = readFromScratch(place, floats(nx * ny))
          isBlank &&= pixels.every(Number.isNaN)
          return work.keep(pixels)
        }),
      )
      return { maps, failures: count, isBlank }
    },
  }),
})

/** The header of a map that is made from a cube. */
export function mapHeader(header: ImageHeader, unit: string): ImageHeader {
  const { spectral } = header
  return { ...header, unit, spectral: { ...spectral, channels: spectral.channels.slice(0, 1) } }
}

/** Makes `count` maps from the spectra of the chosen pixels. `cube` is what they were made from, in its one beam. */
export const mapSpectra = Effect.fnUntraced(function* <Plan>(
  task: string,
  { bands, keep }: SpectraStage<Plan>,
  { image, noise: given, plan, count }: { image: TaskImage; noise: NoiseRequest; plan: Plan; count: number },
  context: Context,
) {
  const { cube, request } = yield* inOneBeam(task, image, given, context)
  const model = yield* spectralNoiseModel(task, cube, request, context)
  if (model.problem) context.work.warn(`${task}: some errors are blank, since ${model.problem}`)
  const [planes, places] = [[...cube.planes], new Map<string, number>()]
  const levels = model.planes.map(({ levels: plane }, at) => {
    if (!plane || !cube.isChosen[at]) return -1
    const key = contentHash(plane)
    if (!places.has(key)) places.set(key, planes.push(plane) - 1)
    return places.get(key) as number
  })
  const { correlation } = model
  const noise = { sigmas: model.planes.map(({ sigma }) => sigma), levels, ...(correlation && { correlation }) }
  const input = { planes, geometry: cube.header.geometry, noise, plan }
  const prepare = Effect.fnUntraced(function* () {
    const spec = { noise, plan, planes: planes.length }
    const $made = yield* makeFromBands(context, bands, { ...input, task, spec, pixelBytes: Array(count).fill(4) })
    return [{ ...input, $made }]
  })
  const [{ maps, ...outcome }] = yield* Effect.scoped(context.map(keep, [input], { prepare }))
  const beams = cube.beams && [commonBeam(cube.beams.filter((_, at) => cube.isChosen[at])) ?? null]
  const mapOf = (plane: Plane, unit: string): Image => imageOf(mapHeader(cube.header, unit), [plane], beams)
  return { ...outcome, cube, planes: maps.map(storedPlane), mapOf }
})

/** A table is held whole while it is written. */
const MAX_CELLS = 5e6

/** A row for each pixel that has a value in any of these maps, which are on one grid. */
export function tableOfMaps(maps: readonly (readonly [name: string, map: Image])[], context: Context): Column[] {
  const read = maps.map(([name, map]) => ({ name, unit: map.header.unit, pixels: planePixels(context, map, 0) }))
  const filled = [...read[0].pixels.keys()].filter((at) => read.some(({ pixels }) => !Number.isNaN(pixels[at])))
  if (filled.length * maps.length > MAX_CELLS) {
    throw new ParameterError(
      `exportcsv: the table would have ${filled.length} rows of ${maps.length} values, and the most is ${MAX_CELLS} values. ` +
        'Measure a smaller box, or write the maps with exportfits.',
    )
  }
  return pixelColumns(maps[0][1].header, read, filled)
}
