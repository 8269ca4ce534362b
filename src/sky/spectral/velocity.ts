import { SPEED_OF_LIGHT, type SpectralAxis } from './axis.ts'

/** Converts a frequency in Hz to a velocity in m/s. */
export function toVelocity(frequency: number, rest: number, veltype: SpectralAxis['veltype']): number {
  return (SPEED_OF_LIGHT * (rest - frequency)) / (veltype === 'radio' ? rest : frequency)
}

/** Converts a velocity in m/s to a frequency in Hz. */
export function toFrequency(velocity: number, rest: number, veltype: SpectralAxis['veltype']): number {
  return veltype === 'radio' ? rest * (1 - velocity / SPEED_OF_LIGHT) : rest / (1 + velocity / SPEED_OF_LIGHT)
}
