// What a UVFITS file may hold (AIPS Memo 117) that bears on an image, and that is not applied.
import type { HeaderDataUnit } from '../fits/read-header.ts'
import type { FitsTable } from '../fits/read-table.ts'

/** As sentences that follow the file's name. */
export function caveatsOf(units: readonly HeaderDataUnit[], sources: FitsTable | undefined): string[] {
  const count = (name: string): number =>
    units.filter(({ header, axes }) => header.text('EXTNAME') === `AIPS ${name}` && axes[1] > 0).length
  const caveats: string[] = []
  const tables = ['FG', 'CL', 'SN', 'BP'].filter((name) => count(name) > 0)
  if (tables.length > 0) {
    caveats.push(
      `holds flags or calibration in AIPS tables (${tables.join(', ')}), which are not applied. ` +
        'If the data still need them, apply them in AIPS with SPLIT.',
    )
  }
  if (count('AN') > 1) caveats.push('has an antenna table for each subarray. All antennas are named from the first.')
  const offsets = sources?.has('FREQOFF') ? sources.arrays('FREQOFF') : []
  const shifted = offsets.flatMap((row, at) => (row.some(Boolean) ? `'${sources?.strings('SOURCE')[at]}'` : []))
  if (shifted.length > 0) {
    const most = offsets.flat().reduce((largest, offset) => Math.max(largest, Math.abs(offset) || 0), 0)
    caveats.push(
      `tunes ${shifted.join(', ')} up to ${Number((most / 1e6).toPrecision(3))} MHz away from its windows (FREQOFF), ` +
        'which is not applied, so their velocities are off by that much. Write each to its own file in AIPS with SPLIT.',
    )
  }
  return caveats
}
