// The spectral axis of a FITS image (Greisen et al. 2006, A&A 446, 747), with AIPS's older spellings.

import { type AxisOrder, unusable } from '../../image/files/image-file.ts'
import { channelsOf, HERTZ, lackedAxis } from '../../image/files/spectral-axis.ts'
import { type Channel, SPEED_OF_LIGHT, type SpectralAxis } from '../../sky/spectral/axis.ts'
import { toFrequency } from '../../sky/spectral/velocity.ts'
import type { Warn } from '../../warn.ts'
import type { FitsHeader } from './read-header.ts'
import { frequencyFrameNamed, frequencyFrameOf, restFrequencyOf, velrefOf } from './read-keywords.ts'
import { stepOf } from './read-sky.ts'
import { RADIO_CODE } from './write-spectral.ts'

export const isSpectralType = (type: string): boolean => /^(FREQ|VRAD|VOPT|VELO|FELO|WAVE)/.test(type)

const SPEEDS = new Map(Object.entries({ 'm/s': 1, 'ms-1': 1, 'km/s': 1e3, 'kms-1': 1e3, 'm/sec': 1, 'km/sec': 1e3 }))
const LENGTHS = new Map(Object.entries({ m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, nm: 1e-9, angstrom: 1e-10 }))

/** A quantity that an axis may be in: the frequency at a value of it, and that frequency's derivative by it. */
interface SpectralQuantity {
  readonly units: ReadonlyMap<string, number>
  readonly frequency: (value: number, rest: number) => number
  readonly slope: (frequency: number, rest: number) => number
}

const QUANTITIES: Readonly<Record<string, SpectralQuantity>> = {
  FREQ: { units: HERTZ, frequency: (value) => value, slope: () => 1 },
  WAVE: {
    units: LENGTHS,
    frequency: (value) => SPEED_OF_LIGHT / value,
    slope: (frequency) => (-frequency * frequency) / SPEED_OF_LIGHT,
  },
  VRAD: {
    units: SPEEDS,
    frequency: (value, rest) => toFrequency(value, rest, 'radio'),
    slope: (_, rest) => -rest / SPEED_OF_LIGHT,
  },
  VOPT: {
    units: SPEEDS,
    frequency: (value, rest) => toFrequency(value, rest, 'optical'),
    slope: (frequency, rest) => (-frequency * frequency) / (rest * SPEED_OF_LIGHT),
  },
  VELO: {
    units: SPEEDS,
    frequency: (value, rest) => rest * Math.sqrt((SPEED_OF_LIGHT - value) / (SPEED_OF_LIGHT + value)),
    slope: (frequency, rest) => {
      const sum = rest * rest + frequency * frequency
      return (-sum * sum) / (4 * SPEED_OF_LIGHT * rest * rest * frequency)
    },
  },
}

/** The quantity that the axis's numbers are in, and whether its planes are instead evenly spaced in frequency. */
function kindOf(header: FitsHeader, type: string, warn: Warn): [name: string, isEvenInFrequency: boolean] {
  const [name, ending] = [type.slice(0, 4), type.split('-').at(-1) as string]
  const velref = velrefOf(header)
  if (name === 'FELO') return ['VOPT', true]
  if (type.includes('-') && !frequencyFrameNamed(ending) && !/^F2[WV]$/.test(ending)) {
    throw unusable(header.path, `its spectral axis is ${type}`, 'Regrid it to be even in frequency or in velocity.')
  }
  // Miriad's optical velocities are FELO, and GILDAS has only radio ones.
  if (
    name === 'VELO' &&
    !ending.startsWith('F2') &&
    velref === 0 &&
    /^(miriad|gildas)/i.test(header.text('ORIGIN') ?? '')
  ) {
    return ['VRAD', false]
  }
  if (type === 'VELOCITY' && velref === 0) {
    warn('does not say how its velocities are defined, so they are taken as radio velocities.')
    return ['VRAD', false]
  }
  const isAips = name === 'VELO' && !ending.startsWith('F2') && (velref > 0 || type !== 'VELO')
  return [isAips ? (velref >= RADIO_CODE ? 'VRAD' : 'VOPT') : name, ending.startsWith('F2')]
}

export function readSpectral(
  header: FitsHeader,
  { shape, spectral: axis }: AxisOrder,
  givenRest: number | undefined,
  warn: Warn,
): SpectralAxis {
  const stated = restFrequencyOf(header)
  const rest = givenRest ?? stated
  if (axis === undefined) return lackedAxis(frequencyFrameOf(header) ?? 'Undefined', rest)

  const { path } = header
  const type = header.text(`CTYPE${axis + 1}`)?.toUpperCase() ?? ''
  const [name, isEvenInFrequency] = kindOf(header, type, warn)
  const quantity = QUANTITIES[name]
  if (!rest && quantity.units === SPEEDS) {
    throw unusable(path, 'its planes are at velocities, but it has no rest frequency', 'Give readImage a restfreq.')
  }
  const unit = header.text(`CUNIT${axis + 1}`)
  const scale = unit ? quantity.units.get(unit.toLowerCase().replace(/[ .^*]/g, '')) : 1
  if (!scale)
    throw unusable(
      path,
      `its ${type} axis is in '${unit}'`,
      `Write it in one of ${[...quantity.units.keys()].join(', ')}.`,
    )
  const [value, step] = [scale * (header.number(`CRVAL${axis + 1}`) ?? 0), scale * stepOf(header, axis, axis)]
  const reference = (header.number(`CRPIX${axis + 1}`) ?? 0) - 1
  // Velocities count from the file's own line. Another rest frequency gives the same planes other velocities.
  const ownRest = stated ?? rest ?? 0
  const channelAt = (offset: number): Channel => {
    const frequency = quantity.frequency(value + offset * step, ownRest)
    return { frequency, width: step * quantity.slope(frequency, ownRest) }
  }
  const { frequency, width } = channelAt(0)
  const channels = channelsOf(path, shape[axis], (pixel) =>
    isEvenInFrequency ? { frequency: frequency + (pixel - reference) * width, width } : channelAt(pixel - reference),
  )
  if (channels.some(({ frequency }) => frequency < 0)) {
    throw unusable(path, 'some of its frequencies are below zero', 'If they are offsets, add the frequency to CRVAL.')
  }
  const frame = frequencyFrameOf(header, type)
  if (!frame) warn('names no frame for its spectral axis, so its frequencies are never converted to another.')
  const velref = velrefOf(header)
  const isOptical = name === 'VOPT' || (name === 'FREQ' && velref > 0 && velref < RADIO_CODE)
  return {
    frame: frame ?? 'Undefined',
    channels,
    ...(rest && { restFrequency: rest }),
    veltype: isOptical ? 'optical' : 'radio',
  }
}
