import { damaged } from '../casacore/byte-file.ts'
import type { FitsHeader } from '../fits/read-header.ts'
import type { FitsTable } from '../fits/read-table.ts'
import type { Direction } from '../sky/direction.ts'
import type { Field, RestFrequency } from '../vis/meta.ts'
import { byId } from './antennas.ts'
import type { Layout } from './layout.ts'

const DEGREE = Math.PI / 180

/** Right ascension comes out between -pi and pi, as in a MeasurementSet. */
function directionOf(header: FitsHeader, ra: number, dec: number, epoch?: number): Direction {
  if (!Number.isFinite(ra) || !(Math.abs(dec) <= 90)) throw damaged(header.path, `it points at ${ra}, ${dec} degrees`)
  const year = epoch !== undefined && epoch > 0 ? epoch : (header.number('EPOCH') ?? header.number('EQUINOX') ?? 2000)
  const old = header.text('TELESCOP') === 'VLA' ? 'B1950_VLA' : 'B1950'
  const modern = (header.text('RADESYS') ?? header.text('RADECSYS'))?.toUpperCase() === 'ICRS' ? 'ICRS' : 'J2000'
  return {
    frame: Math.abs(year - 1950) < 0.01 ? old : modern,
    ra: (ra > 180 ? ra - 360 : ra) * DEGREE,
    dec: dec * DEGREE,
  }
}

export function readFields(header: FitsHeader, layout: Layout, sources: FitsTable | undefined): Field[] {
  if (!sources) {
    const ra = header.required(layout.ra ? `CRVAL${layout.ra.number}` : 'OBSRA')
    const dec = header.required(layout.dec ? `CRVAL${layout.dec.number}` : 'OBSDEC')
    return [
      { name: header.text('OBJECT') ?? 'unknown', direction: directionOf(header, ra, dec), source: 0, moves: false },
    ]
  }
  const names = sources.strings('SOURCE')
  const [ras, decs] = [sources.numbers('RAEPO'), sources.numbers('DECEPO')]
  const [epochs, qualifiers, raRates, decRates] = ['EPOCH', 'QUAL', 'PMRA', 'PMDEC'].map((name) =>
    sources.has(name) ? sources.numbers(name) : [],
  )
  const qualified = new Set(qualifiers).size > 1
  const field = (row: number, id: number): Field => ({
    name: qualified ? `${names[row]}_${qualifiers[row]}` : names[row],
    direction: directionOf(header, ras[row], decs[row], epochs[row]),
    source: id - 1,
    moves: Boolean(raRates[row] || decRates[row]),
  })
  return byId(sources, 'ID. NO.', field, { name: '', direction: directionOf(header, 0, 0), source: -1, moves: false })
}

/** From the SU table where it states one, else from the header. */
export function readRestFrequencies(
  header: FitsHeader,
  bands: number,
  windowCount: number,
  sources: FitsTable | undefined,
): RestFrequency[] {
  const common = header.number('RESTFREQ') ?? header.number('RESTFRQ') ?? 0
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
