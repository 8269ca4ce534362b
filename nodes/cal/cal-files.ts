import { defineStage, type Saved } from '../../graph/core/stage.ts'
import { readGains } from '../../src/calibration/casa-read.ts'
import { writeGains } from '../../src/calibration/casa-write.ts'
import type { GainTable } from '../../src/calibration/table.ts'
import { hashPieces, inventoryOf, writeMark } from '../export/ms-mark.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'

interface CalPlace {
  readonly path: string
  readonly stamp: string
  readonly $files: readonly string[]
}

/** Reads a table once for each state of its files. What follows knows it by the hash of its gains. */
export const readCalFile = defineStage<CalPlace, { gains: Saved<GainTable>; warnings: string[] }>({
  name: 'cal.read',
  version: 1,
  run(place, work) {
    try {
      const { table, warnings } = readGains(place.path)
      return { gains: work.save(table), warnings }
    } finally {
      checkUnchanged(place, place.$files)
    }
  },
})

/** Fills a draft, and marks it as a MeasurementSet is marked. */
export const writeCalFile = defineStage<{ gains: Saved<GainTable>; recipe: string; $draft: string }, null>({
  name: 'exportcal.table',
  version: 2,
  cached: false,
  run({ gains, recipe, $draft }, work) {
    writeGains($draft, work.load(gains))
    const inventory = inventoryOf($draft)
    writeMark($draft, recipe, inventory, hashPieces(inventory.pieces))
    return null
  },
})
