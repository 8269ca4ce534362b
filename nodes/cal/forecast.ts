// The memory that solving for gains will need, from the parameters and the size of the visibilities.

import type { Forecaster } from '../../graph/memory/forecaster.ts'
import { handsOf } from '../../src/calibration/table.ts'
import { BYTES_PER_GAIN, estimateIntervals, tableMemory } from '../../src/calibration/table-memory.ts'
import { forecastPass } from '../kit/blocks/size.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import type { CalTable } from './cal-table.ts'
import type { GaincalOptions } from './gaincal-parameters.ts'
import { predictionMemory } from './model-image.ts'

/** Each time stamp of each block is listed while the intervals are laid out. */
const BYTES_PER_STAMP = 400

interface TableForecast {
  readonly gainCount: number
}

type KnownOptions = Partial<Pick<GaincalOptions, 'solint' | 'combine' | 'gaintype'>>

export function forecastSolving(options: KnownOptions, forecaster: Forecaster, task: string): TableForecast {
  const size = forecastPass(forecaster, task)
  const intervals = estimateIntervals(options, size)
  const gainsInEach = size.antennas * handsOf(options.gaintype ?? 'G')
  const bytes = tableMemory({ intervals, gainsInEach })
  const what = `${task} of ${intervals} solution intervals for ${size.antennas} antennas`
  const remedy = "give a longer solint, or combine: 'spw'"
  forecaster.requireMemory(what, bytes, remedy)
  forecaster.holdMemory('tables', what, Math.max(bytes, BYTES_PER_STAMP * size.stamps), remedy)
  return { gainCount: intervals * gainsInEach }
}

/** How many gains a task's table has, or will have. */
export function forecastGainCount(forecaster: Forecaster): number {
  const counts = forecaster.nearest((known) => {
    const { gainCount, gains } = Object(known) as Partial<TableForecast & CalTable>
    return gainCount ?? (gains?.size && Math.round(gains.size / BYTES_PER_GAIN))
  })
  return Math.max(0, ...counts)
}

/** For a task whose input has a `model`, which may be an image. */
export function forecastModel(forecaster: Forecaster, task: string, input: unknown): void {
  forecastPlanes(forecaster, `${task}'s model`, predictionMemory, (input as { model: unknown }).model ?? null)
}
