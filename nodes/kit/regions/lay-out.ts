import * as Effect from 'effect/Effect'
import type { ImageHeader } from '../../../src/image/header.ts'
import type { Layout } from '../../../src/image/regions/layout.ts'
import type { RegionSet } from '../../../src/image/regions/region.ts'
import type { Warn } from '../../../src/warn.ts'

/** `layOut`, loaded only by the runs that have regions. */
export const layOutRegions = (regions: RegionSet, header: ImageHeader, warn?: Warn): Effect.Effect<Layout, unknown> =>
  Effect.tryPromise({
    try: async () => (await import('../../../src/image/regions/layout.ts')).layOut(regions, header, warn),
    catch: (thrown) => thrown,
  })
