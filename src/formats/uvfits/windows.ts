// Works out the spectral windows of a UVFITS file, from its FREQ axis and its FQ, CH and SU tables.
import { HERTZ } from '../../image/files/spectral-axis.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import type { Window } from '../../vis/meta.ts'
import { damaged } from '../casacore/byte-file.ts'
import type { FitsHeader } from '../fits/read-header.ts'
import { frequencyFrameNamed, frequencyFrameOf, restFrequencyOf, velrefOf } from '../fits/read-keywords.ts'
import type { FitsTable } from '../fits/read-table.ts'
import { RADIO_CODE } from '../fits/write-spectral.ts'
import { byId } from './antennas.ts'
import { type GroupLayout, unusableUvfits } from './layout.ts'

/** A frequency in Hz, the pixel (from 1) that has it, and its frame. */
interface Anchor {
  readonly frequency: number
  readonly pixel: number
  readonly frame: FrequencyFrame
}

/** The size of the FREQ axis's unit, in Hz. */
function hertzOf(header: FitsHeader, { frequency: { number } }: GroupLayout): number {
  const unit = header.text(`CUNIT${number}`) ?? 'Hz'
  const hertz = HERTZ.get(unit.toLowerCase())
  if (hertz) return hertz
  throw unusableUvfits(header.path, `its frequencies are in '${unit}'`, `Write them in Hz, and correct CUNIT${number}.`)
}

/**
 * Without SPECSYS, AIPS and Miriad keep the sky frequency on the axis, and state the velocity of one pixel in VELREF's
 * frame beside it. It is that velocity that ties the channels to the frame, and it cannot hold for several tunings.
 */
function anchorOf(header: FitsHeader, layout: GroupLayout, isTuned: boolean): Anchor {
  const { number } = layout.frequency
  const axis = {
    frequency: hertzOf(header, layout) * header.required(`CRVAL${number}`),
    pixel: header.number(`CRPIX${number}`) ?? 1,
  }
  const system = header.text('SPECSYS')
  if (system) return { ...axis, frame: frequencyFrameNamed(system) ?? 'Undefined' }
  const type = header.text(`CTYPE${number}`) ?? ''
  const frame = frequencyFrameOf(header, type) ?? 'TOPO'
  const [velocity, pixel, rest] = [header.number('ALTRVAL'), header.number('ALTRPIX'), restFrequencyOf(header)]
  if (frame !== 'TOPO' && velocity !== undefined && rest && !isTuned) {
    const shift = velocity / SPEED_OF_LIGHT
    return {
      frequency: velrefOf(header) > RADIO_CODE ? rest * (1 - shift) : rest / (1 + shift),
      pixel: pixel ?? axis.pixel,
      frame,
    }
  }
  const isSkyFrequency = !type.includes('-') && (isTuned || (velocity ?? pixel) !== undefined)
  return { ...axis, frame: isSkyFrequency ? 'TOPO' : frame }
}

/** The tables that say where the IFs lie. CH is the one that FQ replaced. */
export interface FrequencyTables {
  readonly fq?: FitsTable
  readonly ch?: FitsTable
  readonly su?: FitsTable
}

/** For each frequency setup, each IF's offset from the axis and its channels' width, in Hz. */
function setupsOf(
  header: FitsHeader,
  layout: GroupLayout,
  { fq, ch }: FrequencyTables,
): { offsets: number[]; widths: number[] }[] {
  const bands = layout.band.length
  if (fq) {
    const widths = fq.arrays('CH WIDTH', bands)
    return fq.arrays('IF FREQ', bands).map((offsets, row) => ({ offsets, widths: widths[row] }))
  }
  if (!ch && bands > 1) throw damaged(header.path, `it has ${bands} IFs but no AIPS FQ table`)
  const offsets = ch ? byId(ch, 'IF NO.', (row) => ch.numbers('FREQUENCY OFFSET')[row], Number.NaN) : [0]
  const width = hertzOf(header, layout) * header.required(`CDELT${layout.frequency.number}`)
  return [{ offsets, widths: offsets.map(() => width) }]
}

/** AIPS may tune each source away from the setups, by FREQOFF for each IF. Sources that are tuned alike share windows. */
function tuningsOf(bands: number, su: FitsTable | undefined): { tunings: number[][]; byField: number[] } {
  if (!su?.has('FREQOFF')) return { tunings: [new Array(bands).fill(0)], byField: [] }
  const rows = su
    .arrays('FREQOFF')
    .map((row) => Array.from({ length: bands }, (_, band) => row.at(row.length > 1 ? band : 0) || 0))
  const distinct = new Map(rows.map((row) => [row.join(), row]))
  const keys = [...distinct.keys()]
  return { tunings: [...distinct.values()], byField: byId(su, 'ID. NO.', (row) => keys.indexOf(rows[row].join()), 0) }
}

export interface Windows {
  /** One for each IF, of each row of the FQ table, of each tuning. */
  readonly windows: readonly Window[]
  /** The window of a field's first IF, in a row of the FQ table. */
  firstWindow(field: number, setup: number): number
}

export function readWindows(header: FitsHeader, layout: GroupLayout, tables: FrequencyTables): Windows {
  const bands = layout.band.length
  const setups = setupsOf(header, layout, tables)
  const { tunings, byField } = tuningsOf(bands, tables.su)
  const { frequency, pixel, frame } = anchorOf(header, layout, tunings.flat().some(Boolean))
  const windows = tunings.flatMap((tuning) =>
    setups.flatMap(({ offsets, widths }) =>
      tuning.map((shift, band) => {
        const [offset, width] = [offsets[band] + shift, widths[band]]
        if (!Number.isFinite(offset + width)) throw damaged(header.path, `IF ${band + 1} has no frequency`)
        const even = new Float64Array(layout.frequency.length).fill(width)
        const frequencies = even.map((_, channel) => frequency + offset + (channel + 1 - pixel) * width)
        return { name: '', frame, frequencies, widths: even }
      }),
    ),
  )
  return { windows, firstWindow: (field, setup) => ((byField[field] ?? 0) * setups.length + setup) * bands }
}
