// The memory that solving for gains will need, from the parameters and the size of the visibilities.
import type { Forecaster } from '../../graph/memory/forecast.ts'
import { handsOf } from '../../src/calibration/table.ts'
import { forecastPass, type VisSize } from '../kit/blocks/size.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import type { CalTable } from './cal.ts'
import type { GaincalOptions } from './gaincal-plan.ts'
import { predictionMemory } from './model-image.ts'

/** Measured: the objects around one interval's arrays, and each gain with its error, SNR and flag. */
const BYTES_PER_INTERVAL = 2000
const BYTES_PER_GAIN = 17
/** A table is held as it is, and packed, and again as the tracks that are applied. */
const COPIES = 4
/** Each time stamp of each block is listed while the intervals are laid out. */
const BYTES_PER_STAMP = 400

/** What a thread needs in order to make, read or apply a table of this many intervals. */
export const tableMemory = (intervals: number, gainsInEach: number): number =>
  intervals * (BYTES_PER_INTERVAL + COPIES * BYTES_PER_GAIN * gainsInEach)

interface TableAhead {
  readonly gainCount: number
}

type Known = Partial<Pick<GaincalOptions, 'solint' | 'combine' | 'gaintype'>>

function intervalsAhead({ solint = 0, combine = [] }: Known, { stamps, windows, scans, seconds }: VisSize): number {
  const inTime = Math.min(
    stamps / Math.max(1, windows),
    (combine.includes('scan') ? 1 : scans) + (solint > 0 ? seconds / solint : Infinity),
  )
  return Math.ceil(inTime * (combine.includes('spw') ? 1 : windows))
}

export function forecastSolving(options: Known, forecaster: Forecaster, task: string): TableAhead {
  const size = forecastPass(forecaster, task)
  const intervals = intervalsAhead(options, size)
  const gainsInEach = size.antennas * handsOf(options.gaintype ?? 'G')
  const bytes = tableMemory(intervals, gainsInEach)
  const what = `${task} of ${intervals} solution intervals for ${size.antennas} antennas`
  const remedy = "give a longer solint, or combine: 'spw'"
  forecaster.requireMemory(what, bytes, remedy)
  forecaster.holdMemory('tables', what, Math.max(bytes, BYTES_PER_STAMP * size.stamps), remedy)
  return { gainCount: intervals * gainsInEach }
}

/** How many gains a task's table has, or will have. */
export function gainsAhead(forecaster: Forecaster): number {
  const counts = forecaster.nearest((known) => {
    const { gainCount, gains } = Object(known) as Partial<TableAhead & CalTable>
    return gainCount ?? (gains?.size && Math.round(gains.size / BYTES_PER_GAIN))
  })
  return Math.max(0, ...counts)
}

/** For a task whose input has a `model`, which may be an image. */
export function forecastModel(forecaster: Forecaster, task: string, input: unknown): void {
  forecastPlanes(forecaster, `${task}'s model`, predictionMemory, (input as { model: unknown }).model ?? null)
}
