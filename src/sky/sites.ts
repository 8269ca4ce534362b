// The positions of observatories.
import type { VisMeta } from '../vis/meta.ts'
import type { Vector } from './direction.ts'
import { norm } from './vectors.ts'

/** ITRF, in metres: the positions that CASA uses. */
const OBSERVATORIES = new Map<string, Vector>([
  ['ALMA', [2225142.2, -5440307.4, -2481029.9]],
  ['ACA', [2225066.2, -5440107.5, -2481532.7]],
  ['VLA', [-1601185.4, -5041977.5, 3554875.9]],
  ['EVLA', [-1601156.7, -5041989.0, 3554879.2]],
  ['NGVLA', [-1603106.5, -5041106.5, 3555263.9]],
  ['SMA', [-5462448.9, -2491969.9, 2164446.1]],
  ['NOEMA', [4523932.6, 468134.7, 4460286.5]],
  ['IRAM_PDB', [4523998.4, 468045.2, 4460309.8]],
  ['IRAM PDB', [4524009.3, 468046.4, 4460320.5]],
  ['CARMA', [-2397389.7, -4482068.6, 3843528.4]],
  ['BIMA', [-2523862.0, -4123592.8, 4147750.4]],
  ['ATCA', [-4750915.8, 2792906.2, -3200483.7]],
  ['ASKAP', [-2558266.7, 5095672.2, -2849020.8]],
  ['MEERKAT', [5109217.4, 2006797.7, -3239133.9]],
  ['GMRT', [1657069.6, 5797969.0, 2073044.1]],
  ['WSRT', [3828488.9, 443253.4, 5064977.8]],
  ['E-MERLIN', [3834492.0, -173905.3, 5068199.9]],
  ['MWA', [-2559454.1, 5095372.1, -2849057.2]],
  // Correlators of very long baselines refer their data to the centre of the Earth.
  ['VLBA', [0, 0, 0]],
  ['EVN', [0, 0, 0]],
])

/** Whether a position is geocentric. Some files give their antennas zeros, or offsets from the array's centre. */
const isOnEarth = (position: Vector): boolean => Math.abs(norm(position) - 6.37e6) < 5e4

/** Where the telescope stands: by its name, else at its first antenna, else at the centre of the Earth. */
export function siteOf(meta: VisMeta): Vector {
  const named = OBSERVATORIES.get(meta.observations[0]?.telescope.trim().toUpperCase())
  return named ?? meta.antennas.map(({ position }) => position).find(isOnEarth) ?? [0, 0, 0]
}
