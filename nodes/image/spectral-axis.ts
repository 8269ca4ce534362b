import * as Schema from 'effect/Schema'
import { parsed } from '../../graph/parameters/parameters.ts'

/** The `axis` of a task that works along spectra. Only the image can tell whether a number is that axis's. */
export const SpectralAxisName = parsed(
  "'spectral', or that axis's number",
  Schema.Union([Schema.String, Schema.Number]),
  (given): number | 'spectral' => {
    const word = String(given).trim()
    if (/^(spec(tral)?|freq(uency)?|-1)$/i.test(word)) return 'spectral'
    if (/^\d+$/.test(word)) return Number(word)
    throw new Error("It works only along the spectral axis: use 'spectral'.")
  },
)
