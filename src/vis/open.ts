import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { DataError } from '../errors.ts'
import { ByteFile, unreadable } from '../formats/casacore/byte-file.ts'
import { openTable } from '../formats/casacore/open.ts'
import { isFits } from '../formats/fits/read-header.ts'
import { MeasurementSet } from '../formats/ms/measurement-set.ts'
import { Uvfits } from '../formats/uvfits/uvfits.ts'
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

function openUvfits(path: string): VisFile {
  const file = new ByteFile(path)
  try {
    if (isFits(file)) return new Uvfits(file)
    throw new DataError(`${path} is neither a MeasurementSet nor UVFITS. If it is an archive or compressed, unpack it.`)
  } catch (error) {
    file.close()
    throw error
  }
}

/** Opens a MeasurementSet or a UVFITS file, whatever its name ends in. Subtables are read when first asked for. */
export function openVis(path: string): VisFile {
  return isFolder(path) ? openMeasurementSet(path) : openUvfits(path)
}
