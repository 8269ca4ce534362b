// Reads a box of values from a hypercube that is stored in tiles.
import { clear, isClear, markBits, viewOf } from '../bits.ts'
import type { ByteFile } from '../byte-file.ts'
import { type AxisLengths, bytesOf, sizeOf, TYPES, toNative, type ValueArray, type ValueType } from '../values.ts'

/** One column's share of an array that is stored as equal tiles, the first axis fastest both within and among them. */
export interface Hypercube {
  readonly file: ByteFile
  readonly bigEndian: boolean
  readonly type: ValueType
  readonly shape: AxisLengths
  readonly tile: AxisLengths
  /** Where the column's values start in the first tile. */
  readonly start: number
  /** The bytes from one tile to the next. A tile holds the values of all the hypercube's columns. */
  readonly tileBytes: number
}

/** The part of one tile that lies in a box, as equal runs of values. Places and steps count values. */
interface TileOverlap {
  readonly tileNumber: number
  /** The first value's place in the tile, and the values from there to the last one, with the gaps. */
  readonly first: number
  readonly span: number
  /** The first value's place in the box. */
  readonly target: number
  readonly run: number
  /** The axes along which the run repeats. */
  readonly repeats: readonly { readonly count: number; readonly tileStep: number; readonly boxStep: number }[]
}

function overlapOf(
  { shape, tile }: Hypercube,
  tileAt: AxisLengths,
  corner: AxisLengths,
  box: AxisLengths,
): TileOverlap {
  const repeats = []
  let [tileNumber, first, span, target, run] = [0, 0, 1, 0, 1]
  for (let axis = 0, tileStep = 1, boxStep = 1, numberStep = 1; axis < shape.length; axis++) {
    const edge = tileAt[axis] * tile[axis]
    const low = Math.max(edge, corner[axis])
    const count = Math.min(edge + tile[axis], corner[axis] + box[axis]) - low
    tileNumber += tileAt[axis] * numberStep
    first += (low - edge) * tileStep
    span += (count - 1) * tileStep
    target += (low - corner[axis]) * boxStep
    if (run === tileStep && run === boxStep) run *= count
    else if (count > 1) repeats.push({ count, tileStep, boxStep })
    tileStep *= tile[axis]
    boxStep *= box[axis]
    numberStep *= Math.ceil(shape[axis] / tile[axis])
  }
  return { tileNumber, first, span, target, run, repeats }
}

function forEachOverlap(
  cube: Hypercube,
  corner: AxisLengths,
  box: AxisLengths,
  visit: (overlap: TileOverlap) => void,
): void {
  const tileAt = corner.map(() => 0)
  const walk = (axis: number): void => {
    const length = cube.tile[axis]
    for (
      tileAt[axis] = Math.floor(corner[axis] / length);
      tileAt[axis] * length < corner[axis] + box[axis];
      tileAt[axis]++
    ) {
      if (axis > 0) walk(axis - 1)
      else visit(overlapOf(cube, tileAt, corner, box))
    }
  }
  walk(corner.length - 1)
}

type Repeat = TileOverlap['repeats'][number]
const ONCE: Repeat = { count: 1, tileStep: 0, boxStep: 0 }

/** Calls `copy` for each line of runs, with the line's place in the span and in the box. */
function forEachLine({ repeats, target }: TileOverlap, copy: (from: number, to: number, line: Repeat) => void): void {
  const walk = (axis: number, from: number, to: number): void => {
    if (axis <= 0) copy(from, to, repeats[0] ?? ONCE)
    else {
      const { count, tileStep, boxStep } = repeats[axis]
      for (let index = 0; index < count; index++) walk(axis - 1, from + index * tileStep, to + index * boxStep)
    }
  }
  walk(repeats.length - 1, 0, target)
}

let scratch = new Uint8Array(0)

function readSpan(file: ByteFile, position: number, length: number): Uint8Array {
  if (scratch.length < length) scratch = new Uint8Array(length)
  const bytes = scratch.subarray(0, length)
  file.readDirectly(position, bytes)
  return bytes
}

/** Below this many bytes, a loop over words beats making a view for each run. */
const LONG_RUN = 512

/** Copies a line of runs of `run` values, each value `words` long. */
function copyWords(
  source: Int32Array,
  from: number,
  into: Int32Array,
  to: number,
  line: Repeat,
  run: number,
  words: number,
): void {
  const length = (run * words) | 0
  const sourceGap = (line.tileStep * words - length) | 0
  const intoGap = (line.boxStep * words - length) | 0
  let read = (from * words) | 0
  let written = (to * words) | 0
  for (let left = line.count | 0; left > 0; left--, read += sourceGap, written += intoGap) {
    for (const end = read + length; read < end; ) into[written++] = source[read++]
  }
}

function readNumbers(cube: Hypercube, corner: AxisLengths, box: AxisLengths, into: Buffer): void {
  const width = TYPES[cube.type].bytes
  const intoWords =
    width >= 4 && into.length < 2 * (1 << 30)
      ? new Int32Array(into.buffer, into.byteOffset, into.length / 4)
      : undefined
  // Runs that follow each other both in the file and in the box become one read.
  let pending = { position: 0, to: 0, length: 0 }
  const flush = (): void => {
    if (pending.length > 0)
      cube.file.readDirectly(pending.position, into.subarray(pending.to, pending.to + pending.length))
  }
  forEachOverlap(cube, corner, box, (overlap) => {
    const position = cube.start + overlap.tileNumber * cube.tileBytes + overlap.first * width
    const length = overlap.run * width
    if (overlap.repeats.length === 0) {
      const to = overlap.target * width
      if (position === pending.position + pending.length && to === pending.to + pending.length) pending.length += length
      else {
        flush()
        pending = { position, to, length }
      }
      return
    }
    const span = readSpan(cube.file, position, overlap.span * width)
    const spanWords = new Int32Array(span.buffer, 0, span.length >> 2)
    forEachLine(overlap, (from, to, line) => {
      if (intoWords && length < LONG_RUN) return copyWords(spanWords, from, intoWords, to, line, overlap.run, width / 4)
      for (let index = 0; index < line.count; index++, from += line.tileStep, to += line.boxStep) {
        into.set(span.subarray(from * width, from * width + length), to * width)
      }
    })
  })
  flush()
  toNative(cube.type, into, cube.bigEndian)
}

function readBits(cube: Hypercube, corner: AxisLengths, box: AxisLengths, into: Buffer): void {
  clear(into)
  const target = viewOf(into)
  forEachOverlap(cube, corner, box, (overlap) => {
    const position = cube.start + overlap.tileNumber * cube.tileBytes + Math.floor(overlap.first / 8)
    const shift = overlap.first % 8
    const bytes = readSpan(cube.file, position, Math.ceil((shift + overlap.span) / 8))
    if (isClear(bytes)) return
    const span = viewOf(bytes)
    forEachLine(overlap, (from, to, { count, tileStep, boxStep }) => {
      for (let index = 0; index < count; index++) {
        markBits(span, shift + from + index * tileStep, overlap.run, target, to + index * boxStep)
      }
    })
  })
}

/** Reads the values from `corner` on, `box` along each axis, with the first axis fastest. */
export function readBox(cube: Hypercube, corner: AxisLengths, box: AxisLengths, into: ValueArray, at: number): void {
  const bytes = bytesOf(cube.type, into, at, sizeOf(box))
  if (bytes.length === 0) return
  if (cube.type === 'bool') readBits(cube, corner, box, bytes)
  else readNumbers(cube, corner, box, bytes)
}
