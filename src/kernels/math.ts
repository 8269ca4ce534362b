// JavaScript's `**` and its transcendental Math functions differ in the last bit between versions of Node, so they
// must never reach a key or an artifact. These are compiled into the kernels and give the same bits everywhere.
// Arithmetic, Math.sqrt, Math.fround and the rounding functions are exact, and safe.
import { rawKernels } from './instance.ts'

export const sin: (radians: number) => number = rawKernels.sine
export const cos: (radians: number) => number = rawKernels.cosine
export const atan2: (y: number, x: number) => number = rawKernels.arctangent
export const exp: (value: number) => number = rawKernels.exponential
export const log: (value: number) => number = rawKernels.logarithm
export const pow: (base: number, exponent: number) => number = rawKernels.power

export const square = (value: number): number => value * value
export const hypot = (x: number, y: number): number => Math.sqrt(x * x + y * y)
