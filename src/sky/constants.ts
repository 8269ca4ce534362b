/** Boltzmann's constant, in Jy m^2 / K. */
export const BOLTZMANN = 1380.649
/** Planck's constant over Boltzmann's, in K / Hz. */
export const KELVINS_PER_HERTZ = 6.62607015e-34 / 1.380649e-23
