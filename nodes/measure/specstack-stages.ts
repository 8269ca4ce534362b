// The stages of specstack. src/image/spectra/stack.ts explains labels and rows.

import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { type DiskGeometry, deproject, keplerianVelocity, type Star } from '../../src/image/disk.ts'
import type { Geometry } from '../../src/image/header.ts'
import { finiteRuns } from '../../src/image/plane-area.ts'
import { placeOfVelocity } from '../../src/image/spectra/line-axis.ts'
import {
  labelsOf,
  type RowBatch,
  type RowSums,
  rowBatches,
  rowSumsMemory,
  sumRows,
  weightsInRow,
} from '../../src/image/spectra/stack.ts'
import { blankOutside, unite } from '../../src/imaging/clean/mask.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { SpectralAxis } from '../../src/sky/spectral/axis.ts'
import { croppedView } from '../kit/planes/choice.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import type { Plane } from '../kit/planes/image.ts'
import { type PlaneNoise, pixelNoiseMemory, readPixelNoise } from '../kit/planes/noise-model.ts'
import { planeBytes, readingMemory, readPlane } from '../kit/planes/pixels.ts'
import { keepPixels, planeStage } from '../kit/planes/stage.ts'

export interface Shifts {
  readonly geometry: Geometry
  readonly axis: SpectralAxis
  /** A map, with what makes its pixels km/s, or a rotation. */
  readonly by: { readonly map: Plane; readonly scale: number } | Star
  readonly disk: DiskGeometry
  /** In radians. */
  readonly radii: readonly [least: number, most: number]
}

export const labelPixels = defineStage<Shifts, Artifact>({
  name: 'specstack.labels',
  version: 1,
  reportRow: 'specstack',
  memory: ({ geometry, by }) => readingMemory('map' in by ? [by.map] : [], geometry) + 2 * planeBytes(geometry),
  run: ({ geometry, axis, by, disk, radii }, work) =>
    scoped(() => {
      const [placeOf, map] = [placeOfVelocity(axis), 'map' in by && readPlane(work, by.map, geometry)]
      const placeAt = (x: number, y: number): number => {
        const point = deproject(disk, x, y)
        if (!(point.radius >= radii[0] && point.radius < radii[1])) return Number.NaN
        return placeOf(
          'map' in by
            ? by.scale * (map as Float32Array)[y * geometry.nx + x]
            : keplerianVelocity(disk, by, point) / 1000,
        )
      }
      return keepPixels(work, labelsOf(geometry, placeAt))
    }),
})

interface Labelled {
  readonly labels: Plane
  readonly channels: number
}

/** `area` has the MaskRuns of the plane's finite pixels. */
export const rowsOfPlane = planeStage<Labelled, RowSums & { area: Artifact }>({
  name: 'specstack.plane',
  version: 1,
  memory: ({ geometry, channels }) => planeBytes(geometry) + rowSumsMemory(channels),
  run: (pixels, { labels, channels, geometry }, work) => ({
    ...sumRows(pixels, readPlane(work, labels, geometry), channels),
    area: work.keep(finiteRuns(pixels)),
  }),
})

/** Its plane is the labels. It gives them for the pixels of any of the `areas` alone, with the rows that those have. */
export const layOutRows = planeStage<
  { areas: readonly Artifact[]; channels: number },
  { labels: Artifact; totals: Float64Array; batches: RowBatch[] }
>({
  name: 'specstack.rows',
  version: 1,
  memory: ({ geometry, channels }) => 2 * planeBytes(geometry) + rowSumsMemory(channels),
  run(labels, { areas, channels, geometry }, work) {
    blankOutside(
      labels,
      areas.reduce<Int32Array>((all, area) => unite(all, readMask(work, area)), new Int32Array()),
    )
    return {
      labels: keepPixels(work, labels),
      totals: sumRows(labels, labels, channels).weights,
      batches: rowBatches(labels, geometry),
    }
  },
})

interface BatchNoise extends Labelled, RowBatch {
  readonly geometry: Geometry
  readonly noise: PlaneNoise
}

const boxOf = ({ box: [left, bottom, right, top], geometry }: BatchNoise): Geometry => ({
  ...geometry,
  nx: right - left,
  ny: top - bottom,
})

/** For each row of a batch, its covariance with every row, which is right for those that lie within the box. */
export const rowCovariances = defineStage<BatchNoise, Float64Array[]>({
  name: 'specstack.noise',
  version: 1,
  reportRow: 'specstack',
  memory: (input) =>
    pixelNoiseMemory(input.noise, boxOf(input)) + 6 * planeBytes(input.geometry) + rowSumsMemory(input.channels),
  run: (input, work) =>
    scoped(() => {
      const [{ rows, channels, noise, box, geometry: from }, geometry] = [input, boxOf(input)]
      const cut = (of: Plane): Plane => croppedView({ of, from, x: box[0], y: box[1] })
      const labels = readPlane(work, cut(input.labels), geometry)
      const pixelNoise = readPixelNoise(
        work,
        { ...noise, levels: noise.levels && cut(noise.levels) },
        geometry,
      ).prepared()
      const isKnown = labels.every((label, at) => Number.isNaN(label) || pixelNoise.sigmas[at] > 0)
      return rows.map((row) => {
        const { sums } = scoped(() => sumRows(pixelNoise.covarianceWith(weightsInRow(labels, row)), labels, channels))
        return isKnown ? sums : sums.fill(Number.NaN)
      })
    }),
})
