// selfcal declares its cleans and solutions only as it runs, so it says beforehand what they will need.
import type { Forecaster } from '../../graph/memory/forecast.ts'
import { blocksMemory, sizeAhead } from '../kit/blocks/size.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { forecastCleaning, forecastGridding, forecastImage } from '../tclean/forecast.ts'
import { parameters as tcleanParameters } from '../tclean/parameters.ts'
import { forecastSolving } from './forecast.ts'
import { gaincalParameters } from './gaincal-parameters.ts'
import { predictionMemory } from './model-image.ts'
import type { Settings } from './selfcal-parameters.ts'

export function forecastSelfcal(settings: Partial<Settings>, forecaster: Forecaster, input: unknown): void {
  const { solints = 'auto', apsolints = 'auto', gaintype, combine } = settings
  const imaging = forecaster.decode(tcleanParameters, (input as { imaging: unknown }).imaging)
  forecastGridding(imaging, forecaster)
  forecastCleaning({ ...imaging, niter: undefined }, forecaster)
  const geometry = forecastImage(imaging)?.header.geometry
  if (geometry) requirePlanes(forecaster, "selfcal's model", geometry, predictionMemory(geometry))
  const rounds = [
    ...(solints === 'auto' ? ['inf', 'int', 'int'] : solints),
    ...(apsolints === 'auto' ? ['inf'] : apsolints),
  ]
  for (const solint of new Set(rounds)) {
    forecastSolving(forecaster.decode(gaincalParameters, { solint, gaintype, combine }), forecaster, 'selfcal')
  }
  if (rounds.length <= 2) return
  const size = sizeAhead(forecaster)
  const what = `selfcal of ${size.blocks} blocks of rows, in more than two rounds,`
  // Each round's blocks are held to the end. They take less than the input's, which leaves room for 'auto' to repeat rounds.
  forecaster.holdMemory('rounds', what, rounds.length * blocksMemory(size), 'give fewer solints and apsolints')
}
