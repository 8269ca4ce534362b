// A simulated observation with ALMA: its subtables, and what each scan is to hold.

import { ParameterError } from '../../errors.ts'
import { cos, sin } from '../../kernels/math.ts'
import type { Vector } from '../../sky/direction.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { DEGREE } from '../../units/quantity.ts'
import type { BlockRows } from '../block-rows.ts'
import { reachOf, type VisCounts } from '../counts.ts'
import type { VisMeta } from '../meta.ts'
import { scatterAntennas } from './array.ts'
import { beamWidth } from './disk.ts'
import type { ScanInput } from './scan.ts'

const CO_2_1 = 230.538e9
const DIRECTION = { frame: 'ICRS', ra: 165.466 * DEGREE, dec: -34.705 * DEGREE }
const ALMA: Vector = [2225142.18, -5440307.37, -2481029.85]
/** The source's transit on 2024 March 1, in seconds since MJD 0. */
const TRANSIT = 60370.205 * 86400
const SIDEREAL_DAY = 86164
const WINDOW_SPACING = 1e9
const TRACK_SECONDS = 4 * 3600
/** The line's flux, in Jy m/s, and the speeds of the disk's edge and the galaxy's, in m/s. */
const [LINE_FLUX, EDGE_SPEED, GALAXY_SPEED] = [30_000, 2000, 200_000]

/** simulate's parameters of these names, in SI units, radians and Jy. */
export interface Simulation
  extends Readonly<
      Record<'antennas' | 'scans' | 'integrations' | 'integration' | 'pointings' | 'day' | 'seed', number>
    >,
    Readonly<Record<'nchan' | 'windows' | 'width' | 'noise' | 'phaseerror' | 'amplitudeerror', number>>,
    Readonly<Record<'radius' | 'inclination' | 'pa' | 'systemic' | 'continuum', number>> {
  readonly name: string
  readonly source: 'disk' | 'galaxy'
  readonly line: boolean
}

/** From the disk, in radians. */
type PointingOffset = readonly [east: number, north: number]

function ringOf(count: number): PointingOffset[] {
  const radius = count > 1 ? beamWidth(CO_2_1) / 3 : 0
  return Array.from({ length: count }, (_, at) => [
    radius * sin((2 * Math.PI * at) / count),
    radius * cos((2 * Math.PI * at) / count),
  ])
}

function metaOf(
  { name, antennas, seed }: Simulation,
  centres: readonly Float64Array[],
  step: number,
  ring: readonly PointingOffset[],
): VisMeta {
  const towards = ([east, north]: PointingOffset): typeof DIRECTION => ({
    ...DIRECTION,
    ra: DIRECTION.ra + east / cos(DIRECTION.dec),
    dec: DIRECTION.dec + north,
  })
  return {
    antennas: scatterAntennas(antennas, seed).map(([x, y, z], index) => ({
      name: `DA${41 + index}`,
      station: `A${index}`,
      // ALMA's meridian is 67.755 degrees west.
      position: [ALMA[0] + 0.378568 * x + 0.925574 * y, ALMA[1] - 0.925574 * x + 0.378568 * y, ALMA[2] + z],
      diameter: 12,
    })),
    fields: ring.map((pointing) => ({ name, direction: towards(pointing), source: 0, moves: false })),
    windows: centres.map((frequencies, at) => ({
      name: at === 0 ? 'CO 2-1' : `dust ${at}`,
      frame: 'LSRK',
      frequencies,
      widths: frequencies.map(() => step),
    })),
    polarizations: [['XX', 'YY']],
    descriptions: centres.map((_, window) => ({ window, polarization: 0 })),
    states: ['OBSERVE_TARGET#ON_SOURCE'],
    observations: [{ telescope: 'ALMA', observer: '', project: 'simulated' }],
    restFrequencies: [{ source: 0, window: 0, frequency: CO_2_1 }],
  }
}

/** The size of what a simulation will make. */
export function simulatedCounts(simulation: Simulation): VisCounts {
  const { antennas, scans, integrations, windows, nchan, pointings } = simulation
  const [rows, blocks] = [(integrations * antennas * (antennas - 1)) / 2, scans * windows]
  return {
    ...{ antennas, scans, windows, blocks, fields: pointings, seconds: TRACK_SECONDS },
    rows: rows * blocks,
    cells: rows * blocks * nchan,
    blockSamples: 2 * rows * nchan,
    stamps: blocks * integrations,
    reach: reachOf(metaOf(simulation, [], 0, []), CO_2_1 + windows * WINDOW_SPACING),
  }
}

/** The subtables, and the input of each scan in each window with the block of rows that it makes. */
export function planObservation(options: Simulation): { meta: VisMeta; inputs: ScanInput[]; blocks: BlockRows[] } {
  const { antennas, scans, integrations, integration, nchan, width, noise, seed } = options
  const { radius, inclination, pa, systemic, continuum, line, phaseerror, amplitudeerror } = options
  if (scans * integrations * integration > TRACK_SECONDS) {
    throw new ParameterError(
      `simulate: ${scans} scans of ${integrations} integrations of ${integration} s do not fit in its four hours. ` +
        'Give fewer, or a shorter integration.',
    )
  }
  const step = (CO_2_1 * width) / SPEED_OF_LIGHT
  const middle = CO_2_1 * (1 - systemic / SPEED_OF_LIGHT)
  const centres = Array.from({ length: options.windows }, (_, window) =>
    Float64Array.from(
      { length: nchan },
      (_, channel) => middle + window * WINDOW_SPACING + step * (channel - (nchan - 1) / 2),
    ),
  )
  const ring = ringOf(options.pointings)
  const disk = {
    radius,
    inclination,
    angle: pa,
    systemic,
    speed: EDGE_SPEED,
    lineFlux: line ? LINE_FLUX : 0,
    continuumFlux: continuum,
    restFrequency: CO_2_1,
    ...(options.source === 'galaxy' && { speed: GALAXY_SPEED, isGalaxy: true as const }),
  }
  const inputs = Array.from({ length: scans }, (_, index) => {
    const start = Math.round(TRACK_SECONDS * ((index + 0.5) / scans - 0.5))
    const moments = Array.from({ length: integrations }, (_, count) => {
      const seconds = start + count * integration
      return {
        time: TRANSIT + options.day * SIDEREAL_DAY + seconds,
        hourAngle: (2 * Math.PI * seconds) / SIDEREAL_DAY,
      }
    })
    return centres.map((frequencies, window) => ({
      disk,
      frequencies,
      window: window || undefined,
      pointing: ring.length > 1 ? ring[index % ring.length] : undefined,
      antennas,
      noise,
      seed,
      dec: DIRECTION.dec,
      scan: index + 1,
      moments,
      seconds: integration,
      errors: { phase: phaseerror, amplitude: amplitudeerror },
    }))
  }).flat()
  const rows = (antennas * (antennas - 1)) / 2
  const ids = { polarization: 0, state: 0, observation: 0, array: 0 }
  const blocks = inputs.map(
    ({ scan, moments, window = 0 }): BlockRows => ({
      ...ids,
      window,
      field: (scan - 1) % ring.length,
      scan,
      rows: rows * integrations,
      times: Float64Array.from(moments.flatMap(({ time }) => [time, rows])),
    }),
  )
  return { meta: metaOf(options, centres, step, ring), inputs, blocks }
}
