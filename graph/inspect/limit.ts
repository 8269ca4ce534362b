import { GraphError, showValue } from '../core/errors.ts'

export interface LimitOption {
  /** The most rows to give, or `'all'`. */
  readonly limit?: number | string
}

export function limitOf(limit: LimitOption['limit'], byDefault: number): number {
  const text = String(limit ?? byDefault).trim()
  if (/^(all|infinity)$/i.test(text)) return Infinity
  if (/^\d+$/.test(text) && Number(text) > 0) return Number(text)
  throw new GraphError(`limit is ${showValue(limit)}. It must be a whole number from 1, or all.`)
}
