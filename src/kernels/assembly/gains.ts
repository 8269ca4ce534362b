// Data against a model, summed over channels: all that a solver for antenna gains needs of a row.
import { Count } from './shared/types'

/**
 * For each row and hand, adds four floats to `sums`: the complex sum of w V M*, the sum of w |M|^2, and the number of
 * samples that are unflagged. The hands are the correlations `firstHand` and `secondHand`; the second is -1 if there
 * is none. Unless `apart`, a flag on any correlation takes the whole channel from the first three.
 * `channelStep` is the distance between a row's channels in `weights`: 0 if there is no spectrum.
 */
export function sumAgainstModel(
  sums: usize,
  data: usize,
  model: usize,
  flags: usize,
  weights: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
  channelStep: Count,
  firstHand: Count,
  secondHand: i32,
  apart: bool,
): void {
  const other: usize = secondHand < 0 ? firstHand : <usize>secondHand
  const zero = f32x4.splat(0)
  const rowStep = channelStep ? channels * correlations : correlations
  for (let row: usize = 0; row < rows; row++) {
    // Each holds two lanes for the first hand, then two for the second.
    let straight = zero
    let crossed = zero
    let power = zero
    let counts = zero
    for (let channel: usize = 0; channel < channels; channel++) {
      const cell = (row * channels + channel) * correlations
      const flagA = <i32>load<u8>(flags + cell + firstHand)
      const flagB = <i32>load<u8>(flags + cell + other)
      let any = 0
      if (!apart) for (let place: usize = 0; place < correlations; place++) any |= <i32>load<u8>(flags + cell + place)
      const a = (cell + firstHand) << 3
      const b = (cell + other) << 3
      const seen = v128.load64_lane(data + b, v128.load64_zero(data + a), 1)
      const expected = v128.load64_lane(model + b, v128.load64_zero(model + a), 1)
      const at = weights + ((row * rowStep + channel * channelStep) << 2)
      const weight = v128.shuffle<f32>(
        v128.load32_splat(at + (firstHand << 2)),
        v128.load32_splat(at + (other << 2)),
        0,
        1,
        4,
        5,
      )
      const weighted = f32x4.mul(weight, expected)
      const product = f32x4.mul(seen, weighted)
      const finite = f32x4.eq(f32x4.sub(product, product), zero)
      const unflagged = i32x4.eq(v128.shuffle<i32>(i32x4.splat(flagA), i32x4.splat(flagB), 0, 1, 4, 5), zero)
      counts = f32x4.add(counts, v128.and(f32x4.splat(1), unflagged))
      if (any) continue
      const usable = v128.and(
        v128.and(finite, v128.shuffle<f32>(finite, finite, 1, 0, 3, 2)),
        v128.and(unflagged, f32x4.gt(weight, zero)),
      )
      straight = f32x4.add(straight, v128.and(product, usable))
      crossed = f32x4.add(crossed, v128.and(f32x4.mul(v128.shuffle<f32>(seen, seen, 1, 0, 3, 2), weighted), usable))
      power = f32x4.add(power, v128.and(f32x4.mul(expected, weighted), usable))
    }
    const real = f32x4.add(straight, v128.shuffle<f32>(straight, straight, 1, 0, 3, 2))
    const imaginary = f32x4.sub(crossed, v128.shuffle<f32>(crossed, crossed, 1, 0, 3, 2))
    const values = v128.shuffle<f32>(real, imaginary, 0, 4, 2, 6)
    const total = f32x4.add(power, v128.shuffle<f32>(power, power, 1, 0, 3, 2))
    const sizes = v128.shuffle<f32>(total, counts, 0, 4, 2, 6)
    const into = sums + (row << 5)
    v128.store(into, f32x4.add(v128.load(into), v128.shuffle<f32>(values, sizes, 0, 1, 4, 5)))
    if (secondHand >= 0)
      v128.store(into, f32x4.add(v128.load(into, 16), v128.shuffle<f32>(values, sizes, 2, 3, 6, 7)), 16)
  }
}
