// Two-dimensional transforms of real images, as a pass over columns and a pass over rows.
//
// Between the passes the data are a *half spectrum*: for each image row, `groups` elements of 32 bytes, each holding
// four neighbouring u cells. Only the rows and columns that matter are ever transformed. `buffer` holds one batch of
// transforms, and `xs`, `ys` and `us` are tables of byte offsets into it.

import { transformLanes } from './fft'
import { Count } from './shared/types'

/** 4 x 4 transposes go through here: AssemblyScript cannot return four vectors. */
const TRANSPOSED = memory.data(256, 16)

function transposeTo(into: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAB = v128.shuffle<f32>(a, b, 0, 4, 1, 5)
  const highAB = v128.shuffle<f32>(a, b, 2, 6, 3, 7)
  const lowCD = v128.shuffle<f32>(c, d, 0, 4, 1, 5)
  const highCD = v128.shuffle<f32>(c, d, 2, 6, 3, 7)
  v128.store(into, v128.shuffle<f64>(lowAB, lowCD, 0, 2))
  v128.store(into + stride, v128.shuffle<f64>(lowAB, lowCD, 1, 3))
  v128.store(into + 2 * stride, v128.shuffle<f64>(highAB, highCD, 0, 2))
  v128.store(into + 3 * stride, v128.shuffle<f64>(highAB, highCD, 1, 3))
}

function transposeFrom(into: usize, intoStride: usize, from: usize, stride: usize): void {
  const third = from + 2 * stride
  inline.always(
    transposeTo(
      into,
      intoStride,
      v128.load(from),
      v128.load(from + stride),
      v128.load(third),
      v128.load(third + stride),
    ),
  )
}

function addTo(at: usize, re: v128, im: v128): void {
  v128.store(at, f32x4.add(v128.load(at), re))
  v128.store(at, f32x4.add(v128.load(at, 16), im), 16)
}

function offsetAt(table: usize, index: usize): usize {
  return usize(load<u32>(table + (index << 2)))
}

function clearBuffer(plan: usize, buffer: usize): void {
  const zero = f32x4.splat(0)
  for (let at = buffer, end = buffer + (usize(load<u32>(plan)) << 5); at < end; at += 32) {
    v128.store(at, zero)
    v128.store(at, zero, 16)
  }
}

function storeColumn(buffer: usize, ys: usize, height: usize, into: usize, stride: usize): void {
  for (let y: usize = 0; y < height; y++) {
    const from = buffer + offsetAt(ys, y)
    v128.store(into, v128.load(from))
    v128.store(into, v128.load(from, 16), 16)
    into += stride
  }
}

function loadColumn(plan: usize, buffer: usize, from: usize, stride: usize, height: usize): void {
  clearBuffer(plan, buffer)
  for (let at = buffer; at < buffer + (height << 5); at += 32) {
    v128.store(at, v128.load(from))
    v128.store(at, v128.load(from, 16), 16)
    from += stride
  }
}

/** Transforms a uv grid along v. The grid has `rows` rows of 4 * `groups` cells, and `vs` places them in the buffer. */
export function gridToHalfSpectrum(
  plan: usize,
  buffer: usize,
  grid: usize,
  isComplex: bool,
  groups: Count,
  rows: Count,
  vs: usize,
  half: usize,
  height: Count,
  ys: usize,
): void {
  const groupBytes: usize = isComplex ? 32 : 16
  for (let group: usize = 0; group < groups; group++) {
    clearBuffer(plan, buffer)
    let from = grid + group * groupBytes
    for (let row: usize = 0; row < rows; row++) {
      const at = buffer + offsetAt(vs, row)
      const first = v128.load(from)
      if (isComplex) {
        const second = v128.load(from, 16)
        inline.always(
          addTo(at, v128.shuffle<f32>(first, second, 0, 2, 4, 6), v128.shuffle<f32>(first, second, 1, 3, 5, 7)),
        )
      } else v128.store(at, f32x4.add(v128.load(at), first))
      from += groups * groupBytes
    }
    transformLanes(plan, buffer)
    storeColumn(buffer, ys, height, half + (group << 5), groups << 5)
  }
}

/**
 * Turns eight rows of a half spectrum into eight image rows: twice the real part of their transforms, times
 * `scalesX`. Two real rows share each complex transform. `us` holds, for each cell, the places of u and of -u.
 */
export function halfSpectrumToRows(
  plan: usize,
  buffer: usize,
  half: usize,
  groups: Count,
  us: usize,
  rows: usize,
  rowBytes: Count,
  width: Count,
  xs: usize,
  scalesX: usize,
): void {
  const stride = groups << 5
  clearBuffer(plan, buffer)
  for (let group: usize = 0; group < groups; group++) {
    const from = half + (group << 5)
    inline.always(transposeFrom(TRANSPOSED, 64, from, stride))
    inline.always(transposeFrom(TRANSPOSED + 16, 64, from + 16, stride))
    inline.always(transposeFrom(TRANSPOSED + 32, 64, from + (stride << 2), stride))
    inline.always(transposeFrom(TRANSPOSED + 48, 64, from + (stride << 2) + 16, stride))
    for (let cell = TRANSPOSED; cell < TRANSPOSED + 256; cell += 64) {
      const ar = v128.load(cell)
      const ai = v128.load(cell, 16)
      const br = v128.load(cell, 32)
      const bi = v128.load(cell, 48)
      inline.always(addTo(buffer + usize(load<u32>(us)), f32x4.sub(ar, bi), f32x4.add(ai, br)))
      inline.always(addTo(buffer + usize(load<u32>(us, 4)), f32x4.add(ar, bi), f32x4.sub(br, ai)))
      us += 8
    }
  }
  transformLanes(plan, buffer)
  for (let x: usize = 0; x < width << 2; x += 16) {
    const a = buffer + usize(load<u32>(xs + x))
    const b = buffer + usize(load<u32>(xs + x, 4))
    const c = buffer + usize(load<u32>(xs + x, 8))
    const d = buffer + usize(load<u32>(xs + x, 12))
    for (let part: usize = 0; part <= 16; part += 16) {
      inline.always(
        transposeTo(
          rows + x + (part >> 2) * rowBytes,
          rowBytes,
          f32x4.mul(v128.load(a + part), v128.load32_splat(scalesX + x)),
          f32x4.mul(v128.load(b + part), v128.load32_splat(scalesX + x, 4)),
          f32x4.mul(v128.load(c + part), v128.load32_splat(scalesX + x, 8)),
          f32x4.mul(v128.load(d + part), v128.load32_splat(scalesX + x, 12)),
        ),
      )
    }
  }
}

/** Turns eight image rows, padded with zeros to a multiple of four, into twice their half spectrum. */
export function rowsToHalfSpectrum(
  plan: usize,
  buffer: usize,
  rows: usize,
  rowBytes: Count,
  width: Count,
  xs: usize,
  half: usize,
  groups: Count,
  us: usize,
): void {
  const stride = groups << 5
  clearBuffer(plan, buffer)
  for (let x: usize = 0; x < width << 2; x += 16) {
    inline.always(transposeFrom(TRANSPOSED, 32, rows + x, rowBytes))
    inline.always(transposeFrom(TRANSPOSED + 16, 32, rows + x + (rowBytes << 2), rowBytes))
    for (let lane: usize = 0; lane < 4; lane++) {
      const from = TRANSPOSED + (lane << 5)
      inline.always(addTo(buffer + offsetAt(xs + x, lane), v128.load(from), v128.load(from, 16)))
    }
  }
  transformLanes(plan, buffer)
  for (let group: usize = 0; group < groups; group++) {
    for (let cell = TRANSPOSED; cell < TRANSPOSED + 256; cell += 64) {
      const plus = buffer + usize(load<u32>(us))
      const minus = buffer + usize(load<u32>(us, 4))
      v128.store(cell, f32x4.add(v128.load(plus), v128.load(minus)))
      v128.store(cell, f32x4.sub(v128.load(plus, 16), v128.load(minus, 16)), 16)
      v128.store(cell, f32x4.add(v128.load(plus, 16), v128.load(minus, 16)), 32)
      v128.store(cell, f32x4.sub(v128.load(minus), v128.load(plus)), 48)
      us += 8
    }
    const into = half + (group << 5)
    inline.always(transposeFrom(into, stride, TRANSPOSED, 64))
    inline.always(transposeFrom(into + 16, stride, TRANSPOSED + 16, 64))
    inline.always(transposeFrom(into + (stride << 2), stride, TRANSPOSED + 32, 64))
    inline.always(transposeFrom(into + (stride << 2) + 16, stride, TRANSPOSED + 48, 64))
  }
}

/** The real part of each column's transform, times `scalesU`, in the buffer's own order: a transfer function. */
export function halfSpectrumToTransfer(
  plan: usize,
  buffer: usize,
  half: usize,
  groups: Count,
  height: Count,
  scalesU: usize,
  transfer: usize,
): void {
  const end = buffer + (usize(load<u32>(plan)) << 5)
  for (let group: usize = 0; group < groups; group++) {
    loadColumn(plan, buffer, half + (group << 5), groups << 5, height)
    transformLanes(plan, buffer)
    const scale = v128.load(scalesU + (group << 4))
    for (let at = buffer; at < end; at += 32) {
      v128.store(transfer, f32x4.mul(scale, v128.load(at)))
      transfer += 16
    }
  }
}

/**
 * Transforms each column, multiplies it by the transfer function and transforms it again, in place. `order` gives,
 * for each place in the buffer, the offset of the frequency that lies there; `ys` holds the places of -y.
 */
export function convolveHalfSpectrum(
  plan: usize,
  buffer: usize,
  second: usize,
  half: usize,
  groups: Count,
  height: Count,
  transfer: usize,
  order: usize,
  ys: usize,
): void {
  const length = usize(load<u32>(plan))
  for (let group: usize = 0; group < groups; group++) {
    loadColumn(plan, buffer, half + (group << 5), groups << 5, height)
    transformLanes(plan, buffer)
    for (let place: usize = 0; place < length; place++) {
      const gain = v128.load(transfer)
      const into = second + offsetAt(order, place)
      v128.store(into, f32x4.mul(gain, v128.load(buffer + (place << 5))))
      v128.store(into, f32x4.mul(gain, v128.load(buffer + (place << 5), 16)), 16)
      transfer += 16
    }
    transformLanes(plan, second)
    storeColumn(second, ys, height, half + (group << 5), groups << 5)
  }
}

/** into = factor * from, or into += factor * from, for exactly `count` floats. */
function finishRow(into: usize, from: usize, factor: f32, count: usize, adds: bool): void {
  const scale = f32x4.splat(factor)
  const bytes = count << 2
  let at: usize = 0
  for (; at + 16 <= bytes; at += 16) {
    const scaled = f32x4.mul(scale, v128.load(from + at))
    v128.store(into + at, adds ? f32x4.add(v128.load(into + at), scaled) : scaled)
  }
  for (; at < bytes; at += 4) {
    const scaled = factor * load<f32>(from + at)
    store<f32>(into + at, adds ? load<f32>(into + at) + scaled : scaled)
  }
}

/** Moves `height` rows into an image, each times `scale` and its own factor. */
export function finishRows(
  into: usize,
  from: usize,
  fromBytes: Count,
  width: Count,
  height: Count,
  factors: usize,
  scale: f32,
  adds: bool,
): void {
  for (let row: usize = 0; row < height; row++) {
    finishRow(into + ((row * width) << 2), from + row * fromBytes, scale * load<f32>(factors + (row << 2)), width, adds)
  }
}
