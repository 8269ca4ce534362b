interface Scanned {
  readonly scan: number
  readonly observation: number
}

const minScan = (rows: readonly Scanned[]): number => rows.reduce((least, { scan }) => Math.min(least, scan), Infinity)

/**
 * What CASA's concat adds to the scan numbers of each appended observation. One that keeps its id keeps its scans.
 * A new one follows the last scan there is, and one that is there already is shifted as it was before.
 */
export function scanOffsets(old: readonly Scanned[], added: readonly Scanned[], ids: readonly number[]): number[] {
  const lastScan = old.reduce((most, { scan }) => Math.max(most, scan), 0)
  return ids.map((id, own) => {
    if (id === own || id === old[0].observation) return 0
    const earlier = old.filter(({ observation }) => observation === id)
    return Math.max(0, earlier.length > 0 ? minScan(earlier) - 1 : lastScan + 1 - minScan(added))
  })
}
