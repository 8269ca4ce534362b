// The pixels of a FITS image, one plane at a time, whatever the order of its axes.

import type { AxisOrder, ImageFile } from '../../image/files/image-file.ts'
import { kernel } from '../../kernels/instance.ts'
import { viewOf } from '../casacore/bits.ts'
import type { ByteFile } from '../casacore/byte-file.ts'
import { sizeOf } from '../casacore/values.ts'
import { type HeaderDataUnit, numberReader } from './read-header.ts'

/**
 * If the spectral axis is not the slowest, one plane costs a pass over the whole file. So each pass reads this many
 * pixels.
 */
const SLAB_PIXELS = 1 << 23

/** Pixels that are still in the processor's cache when their bytes are turned round. */
const PIECE_PIXELS = 1 << 16

/** Reads `count` values, `gap` bytes apart, into every `step`th place of `into` from `at`. */
type Decoder = (
  view: DataView,
  from: number,
  gap: number,
  count: number,
  into: Float32Array,
  at: number,
  step: number,
) => void

function decoderOf({ header, bitpix }: HeaderDataUnit): Decoder {
  const read = numberReader(bitpix)
  const [scale, zero] = [header.number('BSCALE') ?? 1, header.number('BZERO') ?? 0]
  const blank = bitpix > 0 ? header.optionalNumber('BLANK') : undefined
  return (view, from, gap, count, into, at, step) => {
    for (let index = 0; index < count; index++, from += gap, at += step) {
      const stored = read(view, from)
      into[at] = stored === blank ? Number.NaN : zero === 0 ? stored * scale : stored * scale + zero
    }
  }
}

export function planeReader(
  file: ByteFile,
  unit: HeaderDataUnit,
  order: AxisOrder,
): Pick<ImageFile, 'read' | 'readRows'> {
  const { shape, x, y, spectral, stokes } = order
  const [nx, ny, channels] = [shape[x], shape[y], spectral === undefined ? 1 : shape[spectral]]
  const width = Math.abs(unit.bitpix) / 8
  /** In bytes. */
  const stride = (axis?: number): number => (axis === undefined ? 0 : width * sizeOf(shape.slice(0, axis)))
  const startOf = (channel: number, stokesIndex: number): number =>
    unit.dataStart + channel * stride(spectral) + stokesIndex * stride(stokes)

  const isUnscaled = (unit.header.number('BSCALE') ?? 1) === 1 && !unit.header.number('BZERO')
  if (unit.bitpix === -32 && isUnscaled && stride(x) === width && stride(y) === width * nx) {
    const bytesOf = (array: Float32Array): Buffer => Buffer.from(array.buffer, array.byteOffset, array.byteLength)
    return {
      read(channel, stokesIndex, into) {
        file.readDirectly(startOf(channel, stokesIndex), bytesOf(into))
        bytesOf(into).swap32()
      },
      readRows(channel, stokesIndex, into, first) {
        for (let at = 0; at < into.length; at += PIECE_PIXELS) {
          const piece = into.subarray(at, at + PIECE_PIXELS)
          file.readDirectly(startOf(channel, stokesIndex) + first * stride(y) + 4 * at, bytesOf(piece))
          kernel('fromFitsWords')(piece, piece.length)
        }
      },
    }
  }

  // A line runs along the sky axis that is faster in the file.
  const decode = decoderOf(unit)
  const [along, across] = x < y ? [x, y] : [y, x]
  const [step, lineStep] = x < y ? [1, nx] : [nx, 1]
  const readPlanes = (first: number, count: number, stokesIndex: number, into: Float32Array): void => {
    const length = (shape[along] - 1) * stride(along) + (count - 1) * stride(spectral) + width
    for (let line = 0; line < shape[across]; line++) {
      const view = viewOf(file.peek(startOf(first, stokesIndex) + line * stride(across), length))
      for (let plane = 0; plane < count; plane++) {
        decode(
          view,
          plane * stride(spectral),
          stride(along),
          shape[along],
          into,
          plane * nx * ny + line * lineStep,
          step,
        )
      }
    }
  }
  const depth =
    spectral !== undefined && spectral < across ? Math.min(Math.floor(SLAB_PIXELS / (nx * ny)), channels) : 1
  if (depth <= 1) return { read: (channel, stokesIndex, into) => readPlanes(channel, 1, stokesIndex, into) }

  let slab: { first: number; stokesIndex: number; pixels: Float32Array } | undefined
  const read: ImageFile['read'] = (channel, stokesIndex, into) => {
    const first = channel - (channel % depth)
    if (slab?.first !== first || slab.stokesIndex !== stokesIndex) {
      const pixels = slab?.pixels ?? new Float32Array(depth * nx * ny)
      slab = undefined
      readPlanes(first, Math.min(depth, channels - first), stokesIndex, pixels)
      slab = { first, stokesIndex, pixels }
    }
    into.set(slab.pixels.subarray((channel - first) * nx * ny, (channel - first + 1) * nx * ny))
  }
  return { read }
}
