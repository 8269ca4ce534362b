// Two-dimensional transforms of real images, as a pass over columns and a pass over rows.
//
// Between the passes the data are a *half spectrum*. Its element is 32 bytes: four neighbouring u cells, a *group*, of
// one row. It is stored in batches of eight rows, and within a batch by group, so that both passes move 256 bytes at a
// time. Only the rows and columns that matter are ever transformed. `xs`, `ys` and `us` are tables of byte offsets into
// a buffer of transforms.
//
// Every kernel here is divisible (`../divide.ts`): its items are groups or batches.

import { transformLanes } from './fft'
import { Count } from './shared/types'

/** The start of a workspace, through which 4 x 4 transposes go: AssemblyScript cannot return four vectors. */
const TRANSPOSED_BYTES: usize = 256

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

function moveElement(into: usize, from: usize): void {
  v128.store(into, v128.load(from))
  v128.store(into, v128.load(from, 16), 16)
}

function offsetAt(table: usize, index: usize): usize {
  return usize(load<u32>(table + (index << 2)))
}

function bufferBytes(plan: usize): usize {
  return usize(load<u32>(plan)) << 5
}

function elementAt(half: usize, groups: usize, group: usize, y: usize): usize {
  return half + (((y >> 3) * groups + group) << 8) + ((y & 7) << 5)
}

function storeColumn(buffer: usize, ys: usize, half: usize, groups: usize, group: usize, height: usize): void {
  for (let y: usize = 0; y < height; y++) {
    inline.always(moveElement(inline.always(elementAt(half, groups, group, y)), buffer + offsetAt(ys, y)))
  }
}

/** Transforms one group's column, of which only the rows from `firstY` to `endY` hold anything. */
function transformColumn(
  plan: usize,
  buffer: usize,
  half: usize,
  groups: usize,
  group: usize,
  firstY: usize,
  endY: usize,
): void {
  memory.fill(buffer, 0, firstY << 5)
  for (let y = firstY; y < endY; y++) {
    inline.always(moveElement(buffer + (y << 5), inline.always(elementAt(half, groups, group, y))))
  }
  memory.fill(buffer + (endY << 5), 0, bufferBytes(plan) - (endY << 5))
  transformLanes(plan, buffer)
}

/** Transforms a uv grid along v. The grid has `rows` rows of 4 * `groups` cells, and `vs` places them in the buffer. */
export function gridToHalfSpectrum(
  first: Count,
  end: Count,
  buffer: usize,
  plan: usize,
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
  for (let group = first; group < end; group++) {
    memory.fill(buffer, 0, bufferBytes(plan))
    let from = grid + group * groupBytes
    for (let row: usize = 0; row < rows; row++) {
      const at = buffer + offsetAt(vs, row)
      const low = v128.load(from)
      if (isComplex) {
        const high = v128.load(from, 16)
        inline.always(addTo(at, v128.shuffle<f32>(low, high, 0, 2, 4, 6), v128.shuffle<f32>(low, high, 1, 3, 5, 7)))
      } else v128.store(at, f32x4.add(v128.load(at), low))
      from += groups * groupBytes
    }
    transformLanes(plan, buffer)
    storeColumn(buffer, ys, half, groups, group, height)
    // The rest of the last batch shares its transforms with rows that matter.
    for (let y = height; y & 7; y++) memory.fill(elementAt(half, groups, group, y), 0, 32)
  }
}

/** Transforms the columns of a half spectrum, and writes the rows that `vs` names as complex numbers. */
export function halfSpectrumToGrid(
  first: Count,
  end: Count,
  buffer: usize,
  plan: usize,
  half: usize,
  groups: Count,
  firstY: Count,
  endY: Count,
  ys: usize,
  grid: usize,
  rows: Count,
  vs: usize,
): void {
  for (let group = first; group < end; group++) {
    memory.fill(buffer, 0, bufferBytes(plan))
    for (let y = firstY; y < endY; y++) {
      inline.always(moveElement(buffer + offsetAt(ys, y), inline.always(elementAt(half, groups, group, y))))
    }
    transformLanes(plan, buffer)
    for (let row: usize = 0; row < rows; row++) {
      const from = buffer + offsetAt(vs, row)
      const into = grid + ((row * groups + group) << 5)
      v128.store(into, v128.shuffle<f32>(v128.load(from), v128.load(from, 16), 0, 4, 1, 5))
      v128.store(into, v128.shuffle<f32>(v128.load(from), v128.load(from, 16), 2, 6, 3, 7), 16)
    }
  }
}

/** The bytes from one of a workspace's eight rows to the next. */
function paddedRowBytes(width: usize): usize {
  return ((width + 3) >> 2) << 4
}

/** Two real rows share each complex transform. `us` holds, for each cell, the places of u and of -u. */
function batchToRows(
  transposed: usize,
  plan: usize,
  batch: usize,
  groups: usize,
  us: usize,
  rows: usize,
  width: usize,
  xs: usize,
  scalesX: usize,
): void {
  const buffer = transposed + TRANSPOSED_BYTES
  const rowBytes = paddedRowBytes(width)
  memory.fill(buffer, 0, bufferBytes(plan))
  for (let from = batch; from < batch + (groups << 8); from += 256) {
    inline.always(transposeFrom(transposed, 64, from, 32))
    inline.always(transposeFrom(transposed + 16, 64, from + 16, 32))
    inline.always(transposeFrom(transposed + 32, 64, from + 128, 32))
    inline.always(transposeFrom(transposed + 48, 64, from + 144, 32))
    for (let cell = transposed; cell < buffer; cell += 64) {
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

/** into = factor * from, or into += factor * from, for exactly `count` floats. */
export function finishRow(into: usize, from: usize, factor: f32, count: Count, adds: bool): void {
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

/**
 * Turns batches of a half spectrum into image rows: twice the real part of their transforms, times `scale` and each
 * column's and row's own factor. With no `pixels`, a batch's rows stay at the end of the workspace, scaled only by column.
 */
export function halfSpectrumToRows(
  first: Count,
  end: Count,
  workspace: usize,
  plan: usize,
  half: usize,
  groups: Count,
  us: usize,
  xs: usize,
  width: Count,
  height: Count,
  scalesX: usize,
  scalesY: usize,
  scale: f32,
  pixels: usize,
  stride: Count,
  adds: bool,
): void {
  const rows = workspace + TRANSPOSED_BYTES + bufferBytes(plan)
  for (let batch = first; batch < end; batch++) {
    batchToRows(workspace, plan, half + ((batch * groups) << 8), groups, us, rows, width, xs, scalesX)
    for (let y = batch << 3; pixels && y < min((batch + 1) << 3, height); y++) {
      const factor = scale * load<f32>(scalesY + (y << 2))
      finishRow(pixels + ((y * stride) << 2), rows + (y & 7) * paddedRowBytes(width), factor, width, adds)
    }
  }
}

function rowsToBatch(
  transposed: usize,
  plan: usize,
  rows: usize,
  width: usize,
  xs: usize,
  batch: usize,
  groups: usize,
  us: usize,
): void {
  const buffer = transposed + TRANSPOSED_BYTES
  const rowBytes = paddedRowBytes(width)
  memory.fill(buffer, 0, bufferBytes(plan))
  for (let x: usize = 0; x < width << 2; x += 16) {
    inline.always(transposeFrom(transposed, 32, rows + x, rowBytes))
    inline.always(transposeFrom(transposed + 16, 32, rows + x + (rowBytes << 2), rowBytes))
    for (let lane: usize = 0; lane < 4; lane++) {
      const from = transposed + (lane << 5)
      inline.always(addTo(buffer + offsetAt(xs + x, lane), v128.load(from), v128.load(from, 16)))
    }
  }
  transformLanes(plan, buffer)
  for (let into = batch; into < batch + (groups << 8); into += 256) {
    for (let cell = transposed; cell < buffer; cell += 64) {
      const plus = buffer + usize(load<u32>(us))
      const minus = buffer + usize(load<u32>(us, 4))
      v128.store(cell, f32x4.add(v128.load(plus), v128.load(minus)))
      v128.store(cell, f32x4.sub(v128.load(plus, 16), v128.load(minus, 16)), 16)
      v128.store(cell, f32x4.add(v128.load(plus, 16), v128.load(minus, 16)), 32)
      v128.store(cell, f32x4.sub(v128.load(minus), v128.load(plus)), 48)
      us += 8
    }
    inline.always(transposeFrom(into, 32, transposed, 64))
    inline.always(transposeFrom(into + 16, 32, transposed + 16, 64))
    inline.always(transposeFrom(into + 128, 32, transposed + 32, 64))
    inline.always(transposeFrom(into + 144, 32, transposed + 48, 64))
  }
}

function holdsAny(from: usize, end: usize): bool {
  for (; from < end; from += 16) if (v128.any_true(f32x4.ne(v128.load(from), f32x4.splat(0)))) return true
  return false
}

/**
 * Turns batches of image rows into twice their half spectrum. The first row is first multiplied by `firstFactor`. With
 * no `pixels`, a batch's rows are already at the end of the workspace, padded with zeros.
 */
export function rowsToHalfSpectrum(
  first: Count,
  end: Count,
  workspace: usize,
  plan: usize,
  half: usize,
  groups: Count,
  us: usize,
  xs: usize,
  width: Count,
  height: Count,
  pixels: usize,
  stride: Count,
  firstFactor: f32,
): void {
  const rows = workspace + TRANSPOSED_BYTES + bufferBytes(plan)
  const rowBytes = paddedRowBytes(width)
  for (let batch = first; batch < end; batch++) {
    for (let y = batch << 3; pixels && y < (batch + 1) << 3; y++) {
      const row = rows + (y & 7) * rowBytes
      v128.store(row + rowBytes - 16, f32x4.splat(0))
      if (y < height) finishRow(row, pixels + ((y * stride) << 2), y == 0 ? firstFactor : 1, width, false)
      else memory.fill(row, 0, rowBytes)
    }
    const into = half + ((batch * groups) << 8)
    if (holdsAny(rows, rows + (rowBytes << 3))) rowsToBatch(workspace, plan, rows, width, xs, into, groups, us)
    else memory.fill(into, 0, groups << 8)
  }
}

/**
 * The real part of each column's transform, times `scalesU`, in the buffer's own order: a transfer function. With
 * `addsPower`, the transform's squared modulus takes the place of its real part, and is added to what is there.
 */
export function halfSpectrumToTransfer(
  first: Count,
  end: Count,
  buffer: usize,
  plan: usize,
  half: usize,
  groups: Count,
  height: Count,
  scalesU: usize,
  transfer: usize,
  addsPower: bool,
): void {
  transfer += first * (bufferBytes(plan) >> 1)
  for (let group = first; group < end; group++) {
    transformColumn(plan, buffer, half, groups, group, 0, height)
    const scale = v128.load(scalesU + (group << 4))
    for (let at = buffer, last = buffer + bufferBytes(plan); at < last; at += 32, transfer += 16) {
      const re = v128.load(at)
      const im = v128.load(at, 16)
      const gain = f32x4.mul(scale, addsPower ? f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im)) : re)
      v128.store(transfer, addsPower ? f32x4.add(v128.load(transfer), gain) : gain)
    }
  }
}

/**
 * Transforms each column, multiplies it by the transfer function and transforms it again, in place. `order` gives,
 * for each place in the buffer, the offset of the frequency that lies there; `ys` holds the places of -y. The workspace
 * is two buffers.
 */
export function convolveHalfSpectrum(
  first: Count,
  end: Count,
  buffer: usize,
  plan: usize,
  half: usize,
  groups: Count,
  firstY: Count,
  endY: Count,
  height: Count,
  transfer: usize,
  order: usize,
  ys: usize,
): void {
  const length = usize(load<u32>(plan))
  const second = buffer + bufferBytes(plan)
  transfer += first * (length << 4)
  for (let group = first; group < end; group++) {
    transformColumn(plan, buffer, half, groups, group, firstY, endY)
    for (let place: usize = 0; place < length; place++, transfer += 16) {
      const gain = v128.load(transfer)
      const into = second + offsetAt(order, place)
      v128.store(into, f32x4.mul(gain, v128.load(buffer + (place << 5))))
      v128.store(into, f32x4.mul(gain, v128.load(buffer + (place << 5), 16)), 16)
    }
    transformLanes(plan, second)
    storeColumn(second, ys, half, groups, group, height)
    for (let y = height; y & 7; y++) memory.fill(elementAt(half, groups, group, y), 0, 32)
  }
}
