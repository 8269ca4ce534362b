import { damaged } from '../casacore/byte-file.ts'
import type { FitsHeader } from '../fits/read-header.ts'
import type { FitsTable } from '../fits/read-table.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT } from '../spectral/axis.ts'
import type { Window } from '../vis/meta.ts'
import type { Layout } from './layout.ts'

export const FRAME_BY_SPECSYS = new Map<string, FrequencyFrame>([
  ['TOPOCENT', 'TOPO'],
  ['GEOCENTR', 'GEO'],
  ['BARYCENT', 'BARY'],
  ['HELIOCEN', 'BARY'],
  ['GALACTOC', 'GALACTO'],
  ['LOCALGRP', 'LGROUP'],
  ['CMBDIPOL', 'CMB'],
  ['SOURCE', 'REST'],
  // CASA's exportuvfits writes its own names.
  ...(['REST', 'LSRK', 'LSRD', 'BARY', 'GEO', 'TOPO', 'GALACTO', 'LGROUP', 'CMB'] as const).map(
    (name) => [name, name] as const,
  ),
])
const FRAME_BY_VELREF: readonly FrequencyFrame[] = ['TOPO', 'LSRK', 'BARY', 'TOPO', 'LSRD', 'GEO', 'REST', 'GALACTO']
const VELREF_BY_TAG: Record<string, number> = { LSR: 1, LSRK: 1, HEL: 2, OBS: 3, LSD: 4, GEO: 5, SOU: 6, GAL: 7 }
/** Added to VELREF where ALTRVAL is a radio velocity rather than an optical one. */
const RADIO = 256

function frameOf(header: FitsHeader, { frequency }: Layout): FrequencyFrame {
  const specsys = header.text('SPECSYS')?.toUpperCase()
  if (specsys) return FRAME_BY_SPECSYS.get(specsys) ?? 'Undefined'
  const tag = header.text(`CTYPE${frequency.number}`)?.slice(4).replaceAll('-', '') ?? ''
  return FRAME_BY_VELREF[VELREF_BY_TAG[tag] ?? (header.number('VELREF') ?? 0) % RADIO] ?? 'TOPO'
}

/**
 * A frequency, and the pixel (from 1) that has it. AIPS and Miriad keep the sky frequency on the axis, and state the
 * velocity of one pixel in VELREF's frame beside it; it is that velocity that ties the channels to the frame.
 */
function anchorOf(header: FitsHeader, { frequency: { number } }: Layout, frame: FrequencyFrame): [number, number] {
  const pixel = header.number(`CRPIX${number}`) ?? 1
  const velocity = header.number('ALTRVAL')
  const rest = header.number('RESTFREQ') ?? 0
  if (header.text('SPECSYS') || frame === 'TOPO' || velocity === undefined || rest <= 0) {
    return [header.required(`CRVAL${number}`), pixel]
  }
  const shift = velocity / SPEED_OF_LIGHT
  const isRadio = (header.number('VELREF') ?? 0) > RADIO
  return [isRadio ? rest * (1 - shift) : rest / (1 + shift), header.number('ALTRPIX') ?? pixel]
}

/** One window for each IF of each row of the FQ table. */
export function readWindows(header: FitsHeader, layout: Layout, setups: FitsTable | undefined): Window[] {
  const bands = layout.band.length
  if (!setups && bands > 1) throw damaged(header.path, `it has ${bands} IFs but no AIPS FQ table`)
  const frame = frameOf(header, layout)
  const [anchor, pixel] = anchorOf(header, layout, frame)
  const offsets = setups?.arrays('IF FREQ', bands) ?? [[0]]
  const widths = setups?.arrays('CH WIDTH', bands) ?? [[header.required(`CDELT${layout.frequency.number}`)]]
  return offsets.flatMap((row, setup) =>
    row.slice(0, bands).map((offset, band) => {
      const width = widths[setup][band]
      if (!Number.isFinite(offset + width)) throw damaged(header.path, `IF ${band + 1} has no frequency`)
      const even = new Float64Array(layout.frequency.length).fill(width)
      const frequencies = even.map((_, channel) => anchor + offset + (channel + 1 - pixel) * width)
      return { name: '', frame, frequencies, widths: even }
    }),
  )
}
