// Images in files. A plane is known by its content, and read from its file whenever it is needed.

import { fullHash } from '../../../graph/core/keys.ts'
import { defineStage, type Hash, type Work } from '../../../graph/core/stage.ts'
import type { ImageContents, ImageFile, ImageOverrides } from '../../../src/image/files/image-file.ts'
import { openImage } from '../../../src/image/files/open.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { digestOf } from '../../../src/kernels/digest.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { OpenFiles } from '../../../system/open-files.ts'
import type { Span } from '../../../system/spans.ts'
import { checkUnchanged } from '../blocks/files.ts'

export interface ImagePlace {
  readonly path: string
  /** Those that the image is read from, and their stamp. */
  readonly files: readonly string[]
  readonly stamp: Hash
  /** Where a gzipped file is unpacked. */
  readonly $scratch: string
}

/** A plane's place in its file. */
export interface PlanePlace {
  readonly channel: number
  readonly stokes: number
  /** Whether some of its rows can be read without the rest. */
  readonly hasRows?: boolean
}

const opened = new OpenFiles<ImageFile>()

/** What `use` finds, or fails on, counts only if the file is still as it was stamped. */
function withFile<Value>(place: ImagePlace, use: (file: ImageFile) => Value): Value {
  const { path, stamp, $scratch } = place
  try {
    return use(opened.get(stamp, () => openImage(path, $scratch, stamp)))
  } finally {
    checkUnchanged(place, place.files)
  }
}

/** `rows` is only for a plane that has them. */
export function readFilePlane(
  work: Work,
  place: ImagePlace,
  { channel, stokes }: PlanePlace,
  { nx, ny }: Geometry,
  rows?: Span,
): Float32Array {
  const pixels = floats(nx * (rows ? rows.end - rows.first : ny))
  withFile(place, (file) => {
    if (file.readRows) return file.readRows(channel, stokes, pixels, rows?.first ?? 0)
    file.read(channel, stokes, pixels)
    kernel('copyBlanks')(pixels, pixels, pixels.length)
  })
  work.countInput(pixels.byteLength)
  return pixels
}

interface ImageIndex extends ImageContents {
  readonly assumed: readonly string[]
  readonly hasRows: boolean
}

/** The header and the beams. This stage and the next are keyed by the file's stamp. */
export const imageIndex = defineStage({
  name: 'image.index',
  version: 5,
  run: ({ place, ...overrides }: { place: ImagePlace } & ImageOverrides): ImageIndex => {
    const assumed: string[] = []
    return withFile(place, (file) => ({
      ...file.contents(overrides, (text) => assumed.push(text)),
      assumed,
      hasRows: file.readRows !== undefined,
    }))
  },
})

interface PlaneRun {
  readonly place: ImagePlace
  readonly geometry: Geometry
  readonly stokes: number
  readonly channels: readonly number[]
}

export const imageFingerprint = defineStage({
  name: 'image.fingerprint',
  version: 3,
  memory: ({ geometry }: PlaneRun) => 4 * geometry.nx * geometry.ny,
  run: ({ place, geometry, stokes, channels }: PlaneRun, work): Hash[] =>
    channels.map((channel) =>
      scoped(() => fullHash(digestOf(readFilePlane(work, place, { channel, stokes }, geometry)))),
    ),
})
