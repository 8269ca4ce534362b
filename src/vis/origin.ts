import type { BlockRows } from './block-rows.ts'
import type { VisFile } from './file.ts'

const SECONDS_FROM_MJD_0_TO_1970 = 40587 * 86400

/** What HISTORY says of an input: its telescope, project, date and size. */
export function describeOrigin({ meta, rowCount }: VisFile, blocks: readonly BlockRows[]): string {
  const { telescope, project } = meta.observations[0] ?? {}
  const day = new Date(1000 * (blocks[0].times[0] - SECONDS_FROM_MJD_0_TO_1970)).toJSON()?.slice(0, 10)
  return [telescope, project, day, `${rowCount} rows`].filter(Boolean).join(' ')
}
