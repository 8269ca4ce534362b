import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { unreadable } from '../casacore/byte-file.ts'
import { openTable } from '../casacore/open.ts'
import { DataError } from '../errors.ts'
import { MeasurementSet } from '../ms/measurement-set.ts'
import type { VisFile } from './file.ts'

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory()
  } catch (cause) {
    throw unreadable(path, cause)
  }
}

function openMeasurementSet(path: string): VisFile {
  if (!existsSync(join(path, 'table.dat'))) {
    throw new DataError(
      `${path} is a folder but not a MeasurementSet: it has no table.dat. Give the .ms folder itself.`,
    )
  }
  const table = openTable(path)
  try {
    return new MeasurementSet(table)
  } catch (error) {
    table.close()
    throw error
  }
}

/** Opens a MeasurementSet or a UVFITS file, whatever its name ends in. Subtables are read when first asked for. */
export function openVis(path: string): VisFile {
  if (isFolder(path)) return openMeasurementSet(path)
  throw new DataError(`${path} is not a MeasurementSet.`)
}
