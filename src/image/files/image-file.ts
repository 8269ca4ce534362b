import { DataError } from '../../errors.ts'
import type { Warn } from '../../warn.ts'
import { USUAL_AXES } from '../axis-numbers.ts'
import type { Beam, ImageHeader } from '../header.ts'

/** What a FITS file or a CASA image holds, apart from its pixels. */
export interface ImageContents {
  readonly header: Omit<ImageHeader, 'stokes'>
  /** In the file's order. */
  readonly stokes: readonly string[]
  /** By Stokes plane, then by channel. */
  readonly beams?: readonly (readonly (Beam | null)[])[]
}

/** Which of a file's axes is which, counted from 0. Any other has one pixel. */
export interface AxisOrder {
  /** The length of each axis, the fastest-varying first. */
  readonly shape: readonly number[]
  readonly x: number
  readonly y: number
  readonly spectral?: number
  readonly stokes?: number
}

/** Values that the user gives, which replace those in the file. */
export interface ImageOverrides {
  /** In Hz. */
  readonly restFrequency?: number
  /** For every plane. */
  readonly beam?: Beam
  /** Whether to give every plane the header's pixel size, even if Miriad has scaled it with frequency. */
  readonly isCellConstant?: boolean
}

/** An image file, open for reading. */
export interface ImageFile {
  /** The files that it is read from. */
  readonly files: readonly string[]
  /** `warn` is told whatever had to be assumed, in sentences that lack their subject, the file's name. */
  contents(overrides?: ImageOverrides, warn?: Warn): ImageContents
  /** Fills `into` with a plane, x varying fastest. Blanks are NaNs of any pattern. */
  read(channel: number, stokes: number, into: Float32Array): void
  /**
   * Fills `into`, an array of the kernels' memory, with the rows of a plane from `first`. Its blanks are all alike.
   * A file has this only if it costs no more than those rows.
   */
  readRows?(channel: number, stokes: number, into: Float32Array, first: number): void
  close(): void
}

/** For a sound file that holds what recube cannot use. */
export const unusable = (path: string, problem: string, remedy: string): DataError =>
  new DataError(`${path} cannot be read as an image: ${problem}. ${remedy}`)

/** 2^28 floats take a quarter of what a thread can address. */
const MAX_PIXELS = 1 << 28
const MAX_CHANNELS = 1 << 20

export function checkOrder(path: string, order: AxisOrder, names: readonly string[]): AxisOrder {
  const { shape, x, y, spectral, stokes } = order
  if (shape.includes(0)) throw unusable(path, `its shape is ${shape.join(' x ')}`, 'Give a file that has pixels.')
  const stray = shape.findIndex((length, axis) => length > 1 && ![x, y, spectral, stokes].includes(axis))
  if (stray >= 0) {
    throw unusable(
      path,
      `its axis ${stray + 1}, '${names[stray] ?? ''}', has ${shape[stray]} pixels and is no sky, spectral or Stokes axis`,
      'Correct the type of that axis, or keep one plane along it.',
    )
  }
  if (shape[x] * shape[y] > MAX_PIXELS || (spectral !== undefined && shape[spectral] > MAX_CHANNELS)) {
    throw unusable(
      path,
      `its shape is ${shape.join(' x ')}, and the limits are ${MAX_PIXELS} pixels in a plane and ${MAX_CHANNELS} planes`,
      'Cut out a part of it.',
    )
  }
  return order
}

/** What a header says of a file's axes: those that it lacks, and their order unless that is the usual one. */
export function axisFields(
  file: AxisOrder,
  absent: NonNullable<ImageHeader['absent']>,
): Pick<ImageHeader, 'absent' | 'order'> {
  const places = { ...file, other: undefined }
  const order = file.shape.map((_, axis) => USUAL_AXES.find((name) => places[name] === axis) ?? 'other')
  // At the end, an axis that is not read moves no other's number.
  while (order.at(-1) === 'other') order.pop()
  const usual = USUAL_AXES.filter((name) => !absent.some((lacked) => lacked === name))
  return { ...(absent.length > 0 && { absent }), ...(order.join() !== usual.join() && { order }) }
}
