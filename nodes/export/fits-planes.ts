// The jobs of exportfits, each of which measures or writes a run of planes.
import { contentHash } from '../../graph/core/keys.ts'
import { defineStage, type Work } from '../../graph/core/stage.ts'
import type { PartPlace, WrittenPart } from '../../graph/files/write-parts.ts'
import { type EncodedPlane, encodePlanes } from '../../src/formats/fits/encode-planes.ts'
import type { Geometry } from '../../src/image/header.ts'
import { levelsOf, noiseSample, type PixelLevels } from '../../src/image/overview.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { canReach, writePart } from '../../system/draft-part.ts'
import type { Plane } from '../kit/planes/image.ts'
import { applyBeam, planeBytes, readingMemory, readPlane } from '../kit/planes/pixels.ts'

/** One job writes at most this much, or else one plane. */
export const RUN_BYTES = 4 * 1024 * 1024

interface PlaneRun {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  /** The index of its first plane. */
  readonly first: number
}

export function runsOf(planes: readonly Plane[], geometry: Geometry): PlaneRun[] {
  const perRun = Math.max(1, Math.floor(RUN_BYTES / planeBytes(geometry)))
  return Array.from({ length: Math.ceil(planes.length / perRun) }, (_, run) => ({
    planes: planes.slice(run * perRun, (run + 1) * perRun),
    geometry,
    first: run * perRun,
  }))
}

/** The noise of a corrected plane is taken before the division, which raises it towards the edge. */
function readMeasured(work: Work, plane: Plane, geometry: Geometry): [Float32Array, PixelLevels] {
  const pixels = readPlane(work, plane.kind === 'corrected' ? plane.of : plane, geometry)
  const sample = noiseSample(pixels)
  if (plane.kind === 'corrected') applyBeam(work, pixels, plane.beam, geometry, 'divide')
  return [pixels, levelsOf(pixels, sample)]
}

/** Measures planes without writing them, for the summary of a file that is already right. */
export const measurePlanes = defineStage<PlaneRun, PixelLevels[]>({
  name: 'exportfits.levels',
  version: 1,
  cached: false,
  memory: ({ planes, geometry }) => readingMemory(planes, geometry),
  run: ({ planes, geometry }, work) => planes.map((plane) => scoped(() => readMeasured(work, plane, geometry)[1])),
})

interface PlanesToWrite extends PlaneRun, PartPlace {
  /** The byte at which the image's first plane goes. */
  readonly start: number
}

/** Writes a run into its place in a draft, and gives each plane's checksum, hash and levels. */
export const writePlanes = defineStage<PlanesToWrite, WrittenPart<EncodedPlane[]>>({
  name: 'exportfits.planes',
  version: 2,
  cached: false,
  remote: ({ isOffered }) => isOffered,
  memory: ({ planes, geometry }) => readingMemory(planes, geometry) + (planes.length > 1 ? RUN_BYTES : 0),
  run: ({ $draft, start, planes, geometry, first }, work) =>
    scoped(() => {
      if (!canReach($draft)) return null
      const read = (plane: Plane) => readMeasured(work, plane, geometry)
      const [words, found] = encodePlanes(planes, geometry.nx * geometry.ny, read, contentHash)
      return { found, receipt: writePart($draft, words, start + first * planeBytes(geometry)) }
    }),
})
