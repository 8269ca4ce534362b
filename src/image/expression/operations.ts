// What an image expression can do. The names and rules follow CASA's Lattice Expression Language (AIPS++ Note 223).

/** By their number of operands, in the order of the kernel's Operation. Those from `fmod` on are slow. */
// biome-ignore format: a table
export const OPERATIONS = {
  '+': 2, '-': 2, '*': 2, '/': 2, negate: 1,
  '==': 2, '!=': 2, '<': 2, '<=': 2, '>': 2, '>=': 2, '&&': 2, '||': 2, '!': 1,
  '[]': 2, iif: 3, replace: 2, mask: 1, isnan: 1,
  min: 2, max: 2, abs: 1, sqrt: 1, square: 1, floor: 1, ceil: 1, round: 1, sign: 1, amp: 2,
  fmod: 2, pow: 2, sin: 1, cos: 1, tan: 1, asin: 1, acos: 1, atan: 1, atan2: 2,
  sinh: 1, cosh: 1, tanh: 1, exp: 1, log: 1, log10: 1,
} as const

export type Operation = keyof typeof OPERATIONS

export const codeOf = (operation: Operation): number => Object.keys(OPERATIONS).indexOf(operation)

export const isSlow = (operation: Operation): boolean => codeOf(operation) >= codeOf('fmod')

/** These make one number of all the pixels that are not blank. */
// biome-ignore format: a table
export const REDUCTIONS = {
  min: 1, max: 1, sum: 1, mean: 1, variance: 1, stddev: 1, avdev: 1, median: 1, fractile: 2,
  nelements: 1, ntrue: 1, nfalse: 1, any: 1, all: 1,
} as const

export type Reduction = keyof typeof REDUCTIONS
