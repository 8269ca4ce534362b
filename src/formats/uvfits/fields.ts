// Reads the fields and the rest frequencies of a UVFITS file, from its SU table or its header.
import type { Direction } from '../../sky/direction.ts'
import { DEGREE } from '../../units/quantity.ts'
import type { Field, RestFrequency } from '../../vis/meta.ts'
import { damaged } from '../casacore/byte-file.ts'
import type { FitsHeader } from '../fits/read-header.ts'
import { describeSkySystem, isEquinox, restFrequencyOf, skyFrameOf, skySystemOf } from '../fits/read-keywords.ts'
import type { FitsTable } from '../fits/read-table.ts'
import { byId } from './antennas.ts'
import { type GroupLayout, unusableUvfits } from './layout.ts'

/** `epoch` is a source's own, from the SU table. It is -1 for apparent coordinates, and 0 if the header's holds. */
function frameOf(header: FitsHeader, epoch = 0): string {
  if (epoch < 0) return 'APP'
  const { system, equinox } = skySystemOf(header)
  // A source may be in B1950 in a file of J2000, or the other way round.
  const isByEquinox = /^FK[45]$/.test(system ?? '') || (system === 'ICRS' && epoch !== 2000)
  const stated = isEquinox(epoch) ? { system: isByEquinox ? undefined : system, equinox: epoch } : { system, equinox }
  const frame = skyFrameOf(stated)
  if (frame) return frame === 'B1950' && header.text('TELESCOP')?.toUpperCase() === 'VLA' ? 'B1950_VLA' : frame
  throw unusableUvfits(
    header.path,
    `its coordinates are ${describeSkySystem(stated)}`,
    "Precess them to J2000, as AIPS's UVFIX does.",
  )
}

/** Right ascension comes out between -pi and pi, as in a MeasurementSet. */
function directionOf(header: FitsHeader, frame: string, ra: number, dec: number): Direction {
  if (!Number.isFinite(ra) || !(Math.abs(dec) <= 90)) throw damaged(header.path, `it points at ${ra}, ${dec} degrees`)
  return {
    frame,
    ra: (ra > 180 ? ra - 360 : ra) * DEGREE,
    dec: dec * DEGREE,
  }
}

/** A header's digits place a direction to better than this, in degrees. */
const SAME_DIRECTION = 1e-6

/** The phase centre, and where the dishes pointed if that is elsewhere. AIPS writes 0, 0 for a pointing it does not know. */
function placeOf(
  header: FitsHeader,
  frame: string,
  [ra, dec]: readonly number[],
  [obsRa = 0, obsDec = 0]: readonly (number | undefined)[],
): Pick<Field, 'direction' | 'pointing'> {
  const direction = directionOf(header, frame, ra, dec)
  const isApart = Math.abs((obsRa - ra) % 360) + Math.abs(obsDec - dec) > SAME_DIRECTION
  return isApart && (obsRa || obsDec)
    ? { direction, pointing: directionOf(header, frame, obsRa, obsDec) }
    : { direction }
}

export function readFields(header: FitsHeader, layout: GroupLayout, sources: FitsTable | undefined): Field[] {
  if (!sources) {
    const ra = header.required(layout.ra ? `CRVAL${layout.ra.number}` : 'OBSRA')
    const dec = header.required(layout.dec ? `CRVAL${layout.dec.number}` : 'OBSDEC')
    // Miriad may give apparent coordinates under these keywords.
    const hasPointing = /^(AIPS|recube)/.test(header.text('ORIGIN') ?? '')
    const pointing = hasPointing ? ['OBSRA', 'OBSDEC'].map((keyword) => header.optionalNumber(keyword)) : []
    const place = placeOf(header, frameOf(header), [ra, dec], pointing)
    return [{ name: header.text('OBJECT') ?? 'unknown', ...place, source: 0, moves: false }]
  }
  const names = sources.strings('SOURCE')
  const [ras, decs] = [sources.numbers('RAEPO'), sources.numbers('DECEPO')]
  const [epochs, qualifiers, raRates, decRates, obsRas, obsDecs] = [
    'EPOCH',
    'QUAL',
    'PMRA',
    'PMDEC',
    'RAOBS',
    'DECOBS',
  ].map((name) => (sources.has(name) ? sources.numbers(name) : []))
  const qualified = new Set(qualifiers).size > 1
  const field = (row: number, id: number): Field => ({
    name: qualified ? `${names[row]}_${qualifiers[row]}` : names[row],
    ...placeOf(header, frameOf(header, epochs[row]), [ras[row], decs[row]], [obsRas[row], obsDecs[row]]),
    source: id - 1,
    moves: Boolean(raRates[row] || decRates[row]),
  })
  const nowhere = { frame: frameOf(header, epochs[0]), ra: 0, dec: 0 }
  return byId(sources, 'ID. NO.', field, { name: '', direction: nowhere, source: -1, moves: false })
}

/** From the SU table where it states one, else from the header. */
export function readRestFrequencies(
  header: FitsHeader,
  bands: number,
  windowCount: number,
  sources: FitsTable | undefined,
): RestFrequency[] {
  const common = restFrequencyOf(header) ?? 0
  const stated = sources?.has('RESTFREQ') ? sources.arrays('RESTFREQ') : []
  return (sources?.numbers('ID. NO.') ?? [1])
    .flatMap((id, row) =>
      Array.from({ length: windowCount }, (_, window) => {
        const own = stated[row]?.[window % bands]
        return { source: id - 1, window, frequency: own > 0 ? own : common }
      }),
    )
    .filter(({ frequency }) => frequency > 0)
}
