// findContinuum on the `long` set, from its visibilities: two dirty cubes of 384 pixels, and a search of each.
import type { FoundContinuum } from '../src/image/lines/continuum-ranges.ts'
import { dataSet, ROOT } from './inputs.ts'
import { REPEATS, Workspace } from './measure.ts'
import { besideRelease, type Runs } from './release.ts'

/** In Hz: the middle of the disk's line, and a channel near each end of the window. */
const [LINE, FREE] = [230.5356e9, [230.51e9, 230.56e9]]

/** The line must be left out, and the channels on both sides of it kept. */
function check({ fields }: FoundContinuum): void {
  const [{ ranges }] = fields[0].windows
  const isFree = (frequency: number): boolean => ranges.some(({ low, high }) => low < frequency && frequency < high)
  if (isFree(LINE) || !FREE.every(isFree)) throw new Error(`findContinuum gave the ranges ${JSON.stringify(ranges)}.`)
}

export async function findContinuum(): Promise<void> {
  const vis = dataSet('long')
  const measure = async (build: string): Promise<Runs> => {
    const cold = await new Workspace({ vis }, 'find-continuum', { build }).run()
    // The release prints no values.
    if (build === ROOT) check(Reflect.get(cold.report, 'values') as FoundContinuum)
    return { cold }
  }
  await besideRelease(measure, { cold: 3 }, Math.min(REPEATS, 3))
}
