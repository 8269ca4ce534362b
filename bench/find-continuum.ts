// findContinuum on the `long` set, from its visibilities: two dirty cubes of 384 pixels, and a search of each.
import type { FoundContinuum } from '../src/image/lines/continuum-ranges.ts'
import { dataSet } from './inputs.ts'
import { repeat, Workspace } from './measure.ts'
import { note, timeRow } from './table.ts'

/** In Hz: the middle of the disk's line, and a channel near each end of the window. */
const [LINE, FREE] = [230.5356e9, [230.51e9, 230.56e9]]

export async function findContinuum(): Promise<void> {
  const vis = dataSet('long')
  const measure = await repeat(() => new Workspace({ vis }, 'find-continuum').run())
  const [{ ranges }] = (Reflect.get(measure.report, 'values') as FoundContinuum).fields[0].windows
  const isFree = (frequency: number): boolean => ranges.some(({ low, high }) => low < frequency && frequency < high)
  if (isFree(LINE) || !FREE.every(isFree)) throw new Error(`findContinuum gave the ranges ${JSON.stringify(ranges)}.`)
  note('the line is left out, and the channels on both sides of it are kept')
  timeRow('findContinuum of long, cold', measure)
}
