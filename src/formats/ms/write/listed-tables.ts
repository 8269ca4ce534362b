// The small subtables whose rows VisMeta lists.

import type { Ancestry } from '../../../vis/meta.ts'
import type { NewRow } from '../../casacore/write/row.ts'
import type { NewTable } from '../../casacore/write/table.ts'
import { correlationCode } from '../correlations.ts'
import { type Family, parentOf, widened } from './family.ts'
import { SUBTABLE_COLUMNS } from './schema.ts'

/** Which of a feed's two receptors each half of a correlation such as 'XY' is. A Stokes parameter has none. */
const receptorsOf = (name: string): number[] =>
  name.length === 2 ? [...name].map((letter) => Number('YLQ'.includes(letter))) : [0, 0]

export function listedTables(family: Family): Record<string, NewTable> {
  const { meta } = family
  const inherited = (name: string, from?: Ancestry): NewRow | undefined => parentOf(family, name, from)?.row
  const rows = {
    ANTENNA: meta.antennas.map(({ from, name, station, position, diameter }) => ({
      TYPE: 'GROUND-BASED',
      MOUNT: 'ALT-AZ',
      ...inherited('ANTENNA', from),
      NAME: name,
      STATION: station,
      POSITION: position,
      DISH_DIAMETER: diameter,
    })),
    DATA_DESCRIPTION: meta.descriptions.map(({ window, polarization }) => ({
      SPECTRAL_WINDOW_ID: window,
      POLARIZATION_ID: polarization,
    })),
    OBSERVATION: meta.observations.map(({ from, telescope, observer, project, span }, id) => ({
      ...(inherited('OBSERVATION', from) ?? { LOG: [''], SCHEDULE: [''] }),
      TIME_RANGE: span?.length === 2 ? span : family.timeRanges[id],
      TELESCOPE_NAME: telescope,
      OBSERVER: observer,
      PROJECT: project,
    })),
    POLARIZATION: meta.polarizations.map((names) => ({
      NUM_CORR: names.length,
      CORR_TYPE: names.map(correlationCode),
      CORR_PRODUCT: { shape: [2, names.length], values: names.flatMap(receptorsOf) },
    })),
    STATE: meta.states.map((mode, id) => ({ SIG: true, ...inherited('STATE', meta.statesFrom?.[id]), OBS_MODE: mode })),
  }
  const names = Object.keys(rows) as (keyof typeof rows)[]
  return Object.fromEntries(names.map((name) => [name, widened(family, name, SUBTABLE_COLUMNS[name](), rows[name])]))
}
