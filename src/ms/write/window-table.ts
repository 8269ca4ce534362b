import { FREQUENCY_CODES, scaleTo } from '../../casacore/measures.ts'
import type { Row } from '../../casacore/write/row.ts'
import type { NewTable } from '../../casacore/write/table.ts'
import type { Window } from '../../vis/meta.ts'
import { numberIn, numbersIn } from './ancestor.ts'
import { type Family, type Parent, parentOf, widened } from './family.ts'
import { SUBTABLE_COLUMNS, UNDEFINED_FRAME } from './schema.ts'

const NAME = 'SPECTRAL_WINDOW'

function hertz({ row, table }: Parent, name: string): number[] {
  const scale = row[name] ? scaleTo('Hz', table, name) : 1
  return numbersIn(row, name).map((value) => value * scale)
}

/** The bandwidths that VisMeta lacks. Channels that are the input's own keep theirs; new ones have their width. */
function bandwidths({ frequencies, widths }: Window, parent: Parent | undefined): Row {
  const plain = widths.map(Math.abs)
  const total = plain.reduce((sum, width) => sum + width, 0)
  const made = { EFFECTIVE_BW: plain, RESOLUTION: plain, TOTAL_BANDWIDTH: total, REF_FREQUENCY: frequencies[0] }
  if (!parent) return made
  const oldWidths = hertz(parent, 'CHAN_WIDTH')
  const places = new Map(hertz(parent, 'CHAN_FREQ').map((frequency, channel) => [frequency, channel]))
  const channels = Array.from(frequencies, (frequency) => places.get(frequency) ?? -1)
  if (channels.some((old, channel) => oldWidths[old] !== widths[channel])) return made
  const pick = (name: string): ArrayLike<number> => {
    const all = hertz(parent, name)
    return all.length === oldWidths.length ? channels.map((old) => all[old]) : plain
  }
  const whole = {
    TOTAL_BANDWIDTH: hertz(parent, 'TOTAL_BANDWIDTH')[0],
    REF_FREQUENCY: hertz(parent, 'REF_FREQUENCY')[0],
  }
  return {
    ...(channels.length === oldWidths.length ? whole : made),
    EFFECTIVE_BW: pick('EFFECTIVE_BW'),
    RESOLUTION: pick('RESOLUTION'),
  }
}

/** The associated windows that are still there, under their new ids. */
function associates({ maps }: Family, { row, file }: Parent): Row {
  if (!row.ASSOC_SPW_ID) return {}
  const natures = (row.ASSOC_NATURE?.values ?? []) as readonly string[]
  const pairs = numbersIn(row, 'ASSOC_SPW_ID').flatMap((old, place) =>
    (maps[file].SPECTRAL_WINDOW_ID[old] ?? []).map((id) => ({ id, nature: natures[place] ?? '' })),
  )
  return { ASSOC_SPW_ID: pairs.map(({ id }) => id), ASSOC_NATURE: pairs.map(({ nature }) => nature) }
}

export function windowTable(family: Family): NewTable {
  const rows = family.meta.windows.map((window): Row => {
    const parent = parentOf(family, NAME, window.from)
    const code = Object.values(FREQUENCY_CODES).indexOf(window.frame)
    return {
      ...parent?.row,
      ...(parent && associates(family, parent)),
      ...bandwidths(window, parent),
      NET_SIDEBAND: numberIn(parent?.row, 'NET_SIDEBAND') ?? 1,
      NAME: window.name,
      MEAS_FREQ_REF: code < 0 ? UNDEFINED_FRAME : code,
      NUM_CHAN: window.frequencies.length,
      CHAN_FREQ: window.frequencies,
      CHAN_WIDTH: window.widths,
    }
  })
  return widened(family, NAME, SUBTABLE_COLUMNS[NAME](), rows)
}
