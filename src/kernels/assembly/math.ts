// Scalar functions, from AssemblyScript's own library, for `../math.ts`.

export function sine(radians: f64): f64 {
  return NativeMath.sin(radians)
}

export function cosine(radians: f64): f64 {
  return NativeMath.cos(radians)
}

export function arctangent(y: f64, x: f64): f64 {
  return NativeMath.atan2(y, x)
}

export function exponential(value: f64): f64 {
  return NativeMath.exp(value)
}

export function logarithm(value: f64): f64 {
  return NativeMath.log(value)
}

export function power(base: f64, exponent: f64): f64 {
  return NativeMath.pow(base, exponent)
}
