// Work along the spectral axis, on every thread. Each job takes a band of rows through all the planes, in order, so a
// pixel's result does not depend on how the rows are divided. Planes that can only be read whole are first read once,
// side by side, into a scratch.

import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import type { Failure } from '../../../graph/core/errors.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import { defineStage, type Stage } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import {
  type DividedScratch,
  divideScratch,
  isShared,
  readScratch,
  writeScratch,
  writingMemory,
} from '../../../graph/scratch/scratch.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import type { Span } from '../../../system/spans.ts'
import type { Plane } from './image.ts'
import { hasRows, planeBytes, readingMemory, readPlane, readRows, readsFile } from './pixels.ts'

/** A band's sums stay in the processor's cache, and a small plane still has bands for several threads. */
const [MIN_BAND_PIXELS, MAX_BAND_PIXELS, BANDS] = [8 * 1024, 32 * 1024, 32]
/** Working through a band takes about as long as this many copies of it. */
const COPIES = 8
/** Each job of bands is told of every plane, so all of them together claim no more cost than this: some 64 jobs. */
const MAX_COST = 1024 * 1024 * 1024
/** A smaller cube is not worth the trips to a cluster's workers. */
const MIN_SHARED_BYTES = 4 * 1024 * 1024

/** Where some bytes lie, while their task's scope lasts. */
export interface InScratch {
  readonly scratch: DividedScratch
  readonly offset: number
}

export const readFromScratch = <Into extends ArrayBufferView>({ scratch, offset }: InScratch, into: Into): Into =>
  readScratch(scratch, offset, into)

const bandRows = ({ nx, ny }: Geometry): number =>
  Math.min(ny, Math.ceil(Math.max(MIN_BAND_PIXELS, Math.min(MAX_BAND_PIXELS, (nx * ny) / BANDS)) / nx))

/** The most pixels in a band. */
export const bandSize = (geometry: Geometry): number => geometry.nx * bandRows(geometry)

interface Gathering {
  readonly planes: readonly Plane[]
  readonly first: number
  readonly geometry: Geometry
  readonly scratch: DividedScratch
  readonly readingBytes: number
}

const gatherJob = defineStage<Gathering, null>({
  name: 'bands.gather',
  version: 1,
  cached: false,
  remote: ({ scratch }) => isShared(scratch),
  memory: ({ readingBytes, planes, geometry, scratch }) =>
    readingBytes + writingMemory(scratch, planes.length * planeBytes(geometry)),
  run: ({ planes, first, geometry, scratch }, work) =>
    writeScratch(scratch, first, (write) => {
      // What other machines read is checked as it was written, so it is written a band at a time.
      const step = isShared(scratch) ? bandSize(geometry) : geometry.nx * geometry.ny
      for (const [at, plane] of planes.entries()) {
        scoped(() => {
          const pixels = readPlane(work, plane, geometry)
          for (let start = 0; start < pixels.length; start += step)
            write((first + at) * planeBytes(geometry) + 4 * start, pixels.subarray(start, start + step))
        })
      }
      return null
    }),
})

/** Planes that have rows stay as they are. Each of the others becomes its place in the scratch. */
interface Stack {
  readonly sources: readonly (Plane | number)[]
  readonly gathered?: DividedScratch
}

export interface BandRequest<Spec> {
  /** For messages, and the progress bar. */
  readonly task: string
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly spec: Spec
  /** The bytes of a pixel in each of the planes that are made. */
  readonly pixelBytes: readonly number[]
  /** What reading a plane needs, if that is more than usual, as when it is smoothed. */
  readonly readingBytes?: number
}

/** A worker on another machine may not see the file that a plane lies in. */
const reachOf = ({ planes, geometry }: BandRequest<unknown>): 'local' | undefined =>
  planes.length * planeBytes(geometry) < MIN_SHARED_BYTES || readsFile(planes) ? 'local' : undefined

const gather = Effect.fnUntraced(function* (context: Context, request: BandRequest<unknown>, unitBytes: number) {
  const { task, planes, geometry } = request
  const [places, whole] = [new Map<string, number>(), [] as Plane[]]
  const sources = planes.map((plane) => {
    if (hasRows(plane)) return plane
    const key = fullHash(plane)
    if (!places.has(key)) places.set(key, whole.push(plane) - 1)
    return places.get(key) as number
  })
  if (whole.length === 0) return { sources } satisfies Stack
  const readingBytes = Math.max(request.readingBytes ?? 0, readingMemory(whole, geometry))
  const bytes = whole.length * planeBytes(geometry)
  const opened = yield* context.scratch(bytes, Math.max(readingBytes, unitBytes), reachOf(request))
  if ('descriptor' in opened) context.files.expectBytes(task, bytes)
  const costs = whole.map(() => readingBytes)
  const { scratch, writers } = divideScratch(opened, `the planes of ${task}`, costs)
  const jobs = writers.map(({ first, end }) => ({
    planes: whole.slice(first, end),
    first,
    geometry,
    scratch,
    readingBytes,
  }))
  yield* context.map(gatherJob, jobs, { label: jobs.length > 1 ? task : undefined })
  return { sources, gathered: scratch } satisfies Stack
})

/** Some rows of every plane. */
export interface Band {
  /** Its pixels in one plane. */
  readonly size: number
  /** A fresh copy, in the kernels' memory. */
  read(index: number): Float32Array
}

interface BandWork<Spec> {
  /** Unique among stages. What it makes is covered by the version of the stage that keeps it. */
  readonly name: string
  /** The bytes that it needs for a band of this many pixels. */
  memory(spec: Spec, size: number): number
  /** Gives its part of each new plane, and may count something, such as pixels that failed. */
  run(band: Band, spec: Spec): { readonly parts: readonly ArrayBufferView[]; readonly count?: number }
}

interface BandsInput<Spec> extends Stack {
  readonly spec: Spec
  readonly geometry: Geometry
  readonly bands: Span
  readonly into: DividedScratch
  readonly offsets: readonly number[]
  readonly bytes: number
}

export interface MadePlanes {
  readonly made: readonly InScratch[]
  /** The sum of the bands' counts. */
  readonly count: number
}

interface BandStage<Spec> extends Pick<BandWork<Spec>, 'memory'> {
  readonly job: Stage<BandsInput<Spec>, number>
}

/** Defines the job that `makeFromBands` runs. */
export function bandStage<Spec>(definition: BandWork<Spec>): BandStage<Spec> {
  const job = defineStage<BandsInput<Spec>, number>({
    name: definition.name,
    version: 1,
    cached: false,
    remote: ({ into }) => isShared(into),
    memory: ({ bytes }) => bytes,
    run: ({ sources, gathered, spec, geometry, bands, into, offsets }, work) =>
      writeScratch(into, bands.first, (write) => {
        let total = 0
        for (let band = bands.first; band < bands.end; band++) {
          const first = band * bandRows(geometry)
          const end = Math.min(geometry.ny, first + bandRows(geometry))
          const [start, size] = [first * geometry.nx, (end - first) * geometry.nx]
          const read = (index: number): Float32Array => {
            const source = sources[index]
            if (typeof source !== 'number') return readRows(work, source, geometry, { first, end })
            return readScratch(gathered as DividedScratch, source * planeBytes(geometry) + 4 * start, floats(size))
          }
          scoped(() => {
            const { parts, count = 0 } = definition.run({ size, read }, spec)
            for (const [at, part] of parts.entries()) write(offsets[at] + (part.byteLength / size) * start, part)
            total += count
          })
        }
        return total
      }),
  })
  return { job, memory: definition.memory }
}

/** Makes new planes from a cube's spectra. It caches nothing: call it in a `prepare`. */
export function makeFromBands<Spec>(
  context: Context,
  { job, memory }: BandStage<Spec>,
  request: BandRequest<Spec>,
): Effect.Effect<MadePlanes, Failure, Scope.Scope> {
  return Effect.gen(function* () {
    const { task, planes, geometry, spec, pixelBytes } = request
    const bytes = memory(spec, bandSize(geometry)) + readingMemory(planes.filter(hasRows), geometry)
    const offsets = [0]
    for (const each of pixelBytes) offsets.push(offsets[offsets.length - 1] + each * geometry.nx * geometry.ny)
    const opened = yield* context.scratch(offsets.pop() as number, bytes, reachOf(request))
    const stack = yield* gather(context, request, bytes)
    const length = Math.ceil(geometry.ny / bandRows(geometry))
    const cost = Math.min(COPIES * planeBytes(geometry) * planes.length, MAX_COST) / length
    const costs = Array.from({ length }, () => cost)
    const { scratch: into, writers } = divideScratch(opened, `the results of ${task}`, costs)
    const bandBytes = bandSize(geometry) * pixelBytes.reduce((a, b) => a + b)
    const jobs = writers.map((bands) => {
      const writing = writingMemory(into, (bands.end - bands.first) * bandBytes)
      return { ...stack, spec, geometry, bands, into, offsets, bytes: bytes + writing }
    })
    const counts = yield* context.map(job, jobs, { label: jobs.length > 1 ? task : undefined })
    return { made: offsets.map((offset) => ({ scratch: into, offset })), count: counts.reduce((a, b) => a + b) }
  })
}
