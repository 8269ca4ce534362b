import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { ByteFile } from '../../formats/casacore/byte-file.ts'
import { openCasaImage } from '../../formats/casacore/image.ts'
import { isGzipped, unpacked } from '../../formats/fits/gunzip.ts'
import { isFits } from '../../formats/fits/read-header.ts'
import { openFitsImage } from '../../formats/fits/read-image.ts'
import { type ImageFile, unusable } from './image-file.ts'

const REMEDY = 'Give a FITS image, gzipped or not, or the folder of a CASA image.'

const isTable = (path: string): boolean => existsSync(join(path, 'table.dat'))

/** The files that an image is read from. */
export function filesOfImage(path: string): readonly string[] {
  if (!isTable(path)) return [path]
  const image = openCasaImage(path)
  image.close()
  return image.files
}

/** A gzipped file is unpacked into `scratchFolder`, once for each `stamp` of it. Anything amiss is a DataError. */
export function openImage(path: string, scratchFolder: string, stamp: string): ImageFile {
  if (isTable(path)) return openCasaImage(path)
  if (existsSync(path) && statSync(path).isDirectory()) throw unusable(path, 'it is a folder with no table.dat', REMEDY)
  let file = new ByteFile(path)
  try {
    if (isGzipped(file)) file = unpacked(file, scratchFolder, stamp)
    if (!isFits(file)) throw unusable(path, file.size === 0 ? 'it is empty' : 'it does not start as FITS does', REMEDY)
    return openFitsImage(file)
  } catch (error) {
    file.close()
    throw error
  }
}
