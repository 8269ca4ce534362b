// The operations of an image expression, on blocks of doubles. A blank is NaN, true is 1 and false is 0.
import { Count } from './shared/types'

/** In the order of OPERATIONS in src/image/expression/operations.ts. */
enum Operation {
  Add,
  Subtract,
  Multiply,
  Divide,
  Negate,
  Equal,
  Unequal,
  Less,
  AtMost,
  Greater,
  AtLeast,
  And,
  Or,
  Not,
  Where,
  Choose,
  Replace,
  IsGood,
  IsBlank,
  Minimum,
  Maximum,
  Absolute,
  Root,
  Square,
  Floor,
  Ceiling,
  Round,
  Sign,
  Amplitude,
  Remainder,
  Power,
  Sine,
  Cosine,
  Tangent,
  Arcsine,
  Arccosine,
  Arctangent,
  Arctangent2,
  Sinh,
  Cosh,
  Tanh,
  Exponential,
  Logarithm,
  Logarithm10,
}

/** Rounds to the 24 bits of a pixel, so that a limit which is typed as a pixel's value compares equal to it. */
function asPixel(values: v128): v128 {
  const odd = v128.and(i64x2.shr_u(values, 29), i64x2.splat(1))
  return v128.and(i64x2.add(i64x2.add(values, odd), i64x2.splat(0xfffffff)), i64x2.splat(-0x20000000))
}

function truth(holds: v128): v128 {
  return v128.and(holds, f64x2.splat(1))
}

function blankUnless(values: v128, good: v128): v128 {
  return v128.bitselect(values, f64x2.splat(f64.NaN), good)
}

function compared(holds: v128, a: v128, b: v128): v128 {
  return blankUnless(truth(holds), v128.and(f64x2.eq(a, a), f64x2.eq(b, b)))
}

function ofScalars(operation: Operation, a: f64, b: f64): f64 {
  switch (operation) {
    case Operation.Remainder:
      return NativeMath.mod(a, b)
    case Operation.Power:
      return b === 0 && !(NativeMath.abs(a) >= 0) ? a : NativeMath.pow(a, b)
    case Operation.Sine:
      return NativeMath.sin(a)
    case Operation.Cosine:
      return NativeMath.cos(a)
    case Operation.Tangent:
      return NativeMath.tan(a)
    case Operation.Arcsine:
      return NativeMath.asin(a)
    case Operation.Arccosine:
      return NativeMath.acos(a)
    case Operation.Arctangent:
      return NativeMath.atan(a)
    case Operation.Arctangent2:
      return NativeMath.atan2(a, b)
    case Operation.Sinh:
      return NativeMath.sinh(a)
    case Operation.Cosh:
      return NativeMath.cosh(a)
    case Operation.Tanh:
      return NativeMath.tanh(a)
    case Operation.Exponential:
      return NativeMath.exp(a)
    case Operation.Logarithm:
      return NativeMath.log(a)
    default:
      return NativeMath.log10(a)
  }
}

/** The operands lie `stride` bytes apart from `first`, which the result replaces. */
export function operateOnBlock(operation: Operation, first: usize, stride: Count, count: Count): void {
  const end = first + (count << 3)
  if (operation >= Operation.Remainder) {
    for (let at = first; at < end; at += 8) store<f64>(at, ofScalars(operation, load<f64>(at), load<f64>(at + stride)))
    return
  }
  const zero = f64x2.splat(0)
  const one = f64x2.splat(1)
  for (let at = first; at < end; at += 16) {
    let a = v128.load(at)
    const b = v128.load(at + stride)
    switch (operation) {
      case Operation.Add:
        a = f64x2.add(a, b)
        break
      case Operation.Subtract:
        a = f64x2.sub(a, b)
        break
      case Operation.Multiply:
        a = f64x2.mul(a, b)
        break
      case Operation.Divide:
        a = f64x2.div(a, b)
        break
      case Operation.Negate:
        a = f64x2.neg(a)
        break
      case Operation.Equal:
        a = compared(f64x2.eq(asPixel(a), asPixel(b)), a, b)
        break
      case Operation.Unequal:
        a = compared(f64x2.ne(asPixel(a), asPixel(b)), a, b)
        break
      case Operation.Less:
        a = compared(f64x2.lt(asPixel(a), asPixel(b)), a, b)
        break
      case Operation.AtMost:
        a = compared(f64x2.le(asPixel(a), asPixel(b)), a, b)
        break
      case Operation.Greater:
        a = compared(f64x2.gt(asPixel(a), asPixel(b)), a, b)
        break
      case Operation.AtLeast:
        a = compared(f64x2.ge(asPixel(a), asPixel(b)), a, b)
        break
      // One operand can decide And and Or, even if the other is blank.
      case Operation.And:
        a = v128.andnot(f64x2.mul(a, b), v128.or(f64x2.eq(a, zero), f64x2.eq(b, zero)))
        break
      case Operation.Or:
        a = v128.bitselect(one, f64x2.add(a, b), v128.or(f64x2.eq(a, one), f64x2.eq(b, one)))
        break
      case Operation.Not:
        a = f64x2.sub(one, a)
        break
      case Operation.Where:
        a = blankUnless(a, f64x2.eq(b, one))
        break
      case Operation.Choose:
        a = blankUnless(v128.bitselect(b, v128.load(at + 2 * stride), f64x2.eq(a, one)), f64x2.eq(a, a))
        break
      case Operation.Replace:
        a = v128.bitselect(a, b, f64x2.eq(a, a))
        break
      case Operation.IsGood:
        a = truth(f64x2.eq(a, a))
        break
      case Operation.IsBlank:
        a = truth(f64x2.ne(a, a))
        break
      case Operation.Minimum:
        a = f64x2.min(a, b)
        break
      case Operation.Maximum:
        a = f64x2.max(a, b)
        break
      case Operation.Absolute:
        a = f64x2.abs(a)
        break
      case Operation.Root:
        a = f64x2.sqrt(a)
        break
      case Operation.Square:
        a = f64x2.mul(a, a)
        break
      case Operation.Floor:
        a = f64x2.floor(a)
        break
      case Operation.Ceiling:
        a = f64x2.ceil(a)
        break
      case Operation.Round:
        a = f64x2.trunc(f64x2.add(a, v128.or(f64x2.splat(0.5), v128.and(a, i64x2.splat(i64.MIN_VALUE)))))
        break
      case Operation.Sign:
        a = blankUnless(f64x2.sub(truth(f64x2.gt(a, zero)), truth(f64x2.lt(a, zero))), f64x2.eq(a, a))
        break
      default:
        a = f64x2.sqrt(f64x2.add(f64x2.mul(a, a), f64x2.mul(b, b)))
    }
    v128.store(at, a)
  }
}

export function pixelsToBlock(block: usize, pixels: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 8) {
    v128.store(block + 2 * at, f64x2.promote_low_f32x4(v128.load64_zero(pixels + at)))
  }
}

export function blockToPixels(pixels: usize, block: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 8) {
    v128.store64_lane(pixels + at, f32x4.demote_f64x2_zero(v128.load(block + 2 * at)), 0)
  }
}

export function fillBlock(block: usize, value: f64, count: Count): void {
  const values = f64x2.splat(value)
  for (let at: usize = 0; at < count << 3; at += 16) v128.store(block + at, values)
}
