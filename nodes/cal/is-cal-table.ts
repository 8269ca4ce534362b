import type { CalTable } from './cal.ts'

export function isCalTable(value: unknown): value is CalTable {
  const { $name, gains } = (value ?? {}) as Partial<CalTable>
  return typeof $name === 'string' && typeof gains?.hash === 'string'
}
