// CASA's `interp`: how a table's solutions are carried to other times and frequencies.
import { ParameterError } from '../errors.ts'

export interface GainInterpolation {
  readonly inTime: 'linear' | 'nearest'
  /** Whether only the solutions of the data's own observation, or own scan, are used. */
  readonly perObservation: boolean
  readonly perScan: boolean
  /** 'PD': the phase is a delay, and grows with frequency. */
  readonly isDelay: boolean
}

const IN_TIME = /^(linear|nearest)?((?:pd|perobs|perscan)*)$/
/** A gain has one channel, so these change nothing. */
const IN_FREQUENCY = /^(linear|nearest|cubic|spline)?(flag|rel)*$/

export function parseInterpolation(text: string): GainInterpolation {
  const [time, frequency = '', ...more] = text
    .toLowerCase()
    .split(',')
    .map((part) => part.trim())
  const match = IN_TIME.exec(time)
  if (!match || !IN_FREQUENCY.test(frequency) || more.length > 0) {
    throw new ParameterError(
      "Write 'linear' or 'nearest', then any of 'PD', 'perobs' and 'perscan', as in 'linearperobs'. " +
        "For several tables, give a list: ['linear', 'nearest'].",
    )
  }
  const [, inTime, suffixes] = match
  return {
    inTime: inTime === 'nearest' ? 'nearest' : 'linear',
    perObservation: suffixes.includes('perobs'),
    perScan: suffixes.includes('perscan'),
    isDelay: suffixes.includes('pd'),
  }
}

export const formatInterpolation = ({ inTime, isDelay, perObservation, perScan }: GainInterpolation): string =>
  `${inTime}${isDelay ? 'PD' : ''}${perObservation ? 'perobs' : ''}${perScan ? 'perscan' : ''}`
