import type { Window } from '../../../vis/meta.ts'
import { referenceFrequency } from '../../../vis/selection/uvrange.ts'
import { FREQUENCY_CODES } from '../../casacore/measures.ts'
import type { NewRow } from '../../casacore/write/row.ts'
import type { NewTable } from '../../casacore/write/table.ts'
import { numberIn, numbersIn } from './ancestor.ts'
import { type Family, type Parent, parentOf, widened } from './family.ts'
import { SUBTABLE_COLUMNS, UNDEFINED_FRAME } from './schema.ts'

const NAME = 'SPECTRAL_WINDOW'

/** A window that has all its channels keeps the TOTAL_BANDWIDTH that its file states. */
function totalBandwidth({ widths }: Window, parent: Parent | undefined): number {
  const isWhole = `${numbersIn(parent?.row, 'CHAN_WIDTH')}` === `${widths}`
  const stated = isWhole ? numberIn(parent?.row, 'TOTAL_BANDWIDTH') : undefined
  return stated ?? widths.reduce((sum, width) => sum + Math.abs(width), 0)
}

/** The associated windows that are still there, under their new ids. */
function associates({ maps }: Family, { row, file }: Parent): NewRow {
  if (!row.ASSOC_SPW_ID) return {}
  const natures = (row.ASSOC_NATURE?.values ?? []) as readonly string[]
  const pairs = numbersIn(row, 'ASSOC_SPW_ID').flatMap((old, place) =>
    (maps[file].SPECTRAL_WINDOW_ID[old] ?? []).map((id) => ({ id, nature: natures[place] ?? '' })),
  )
  return { ASSOC_SPW_ID: pairs.map(({ id }) => id), ASSOC_NATURE: pairs.map(({ nature }) => nature) }
}

export function windowTable(family: Family): NewTable {
  const rows = family.meta.windows.map((window): NewRow => {
    const parent = parentOf(family, NAME, window.from)
    const code = Object.values(FREQUENCY_CODES).indexOf(window.frame)
    return {
      ...parent?.row,
      ...(parent && associates(family, parent)),
      NET_SIDEBAND: numberIn(parent?.row, 'NET_SIDEBAND') ?? 1,
      NAME: window.name,
      MEAS_FREQ_REF: code < 0 ? UNDEFINED_FRAME : code,
      NUM_CHAN: window.frequencies.length,
      CHAN_FREQ: window.frequencies,
      CHAN_WIDTH: window.widths,
      EFFECTIVE_BW: window.bandwidths ?? window.widths.map(Math.abs),
      RESOLUTION: window.resolutions ?? window.widths.map(Math.abs),
      REF_FREQUENCY: referenceFrequency(window),
      TOTAL_BANDWIDTH: totalBandwidth(window, parent),
    }
  })
  return widened(family, NAME, SUBTABLE_COLUMNS[NAME](), rows)
}
