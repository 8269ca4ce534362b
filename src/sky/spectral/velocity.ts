import { SPEED_OF_LIGHT, type SpectralAxis } from './axis.ts'

/** In m/s, from Hz. */
export function toVelocity(frequency: number, rest: number, veltype: SpectralAxis['veltype']): number {
  return (SPEED_OF_LIGHT * (rest - frequency)) / (veltype === 'radio' ? rest : frequency)
}

/** In Hz, from m/s. */
export function toFrequency(velocity: number, rest: number, veltype: SpectralAxis['veltype']): number {
  return veltype === 'radio' ? rest * (1 - velocity / SPEED_OF_LIGHT) : rest / (1 + velocity / SPEED_OF_LIGHT)
}
