// The Stokes axis and the observation of a FITS image.
import { type AxisOrder, unusable } from '../../image/files/image-file.ts'
import { DEGREE } from '../../image/files/sky-axes.ts'
import type { ObservationInfo } from '../../image/header.ts'
import type { Direction } from '../../sky/direction.ts'
import type { FitsHeader } from './read-header.ts'
import { observationTimeOf } from './read-keywords.ts'
import { stepOf } from './read-sky.ts'
import { STOKES } from './write-image.ts'

export function readStokes(header: FitsHeader, { shape, stokes: axis }: AxisOrder): string[] {
  if (axis === undefined) return ['I']
  const [value, reference] = ['CRVAL', 'CRPIX'].map((keyword) => header.number(`${keyword}${axis + 1}`) ?? 1)
  return Array.from({ length: shape[axis] }, (_, pixel) => {
    const code = Math.round(value + (pixel + 1 - reference) * stepOf(header, axis, axis))
    // AIPS gives a dirty beam the code 0.
    const name = code === 0 ? 'I' : Object.keys(STOKES).find((known) => STOKES[known] === code)
    if (name) return name
    throw unusable(header.path, `its Stokes axis has the code ${code}`, 'Correct that axis: I, Q, U and V are 1 to 4.')
  })
}

export function readObservation(header: FitsHeader, centre: Direction): ObservationInfo {
  // These describe the image but do not place it, so one that is no number is passed over.
  const number = (keyword: string): number | undefined => header.optionalNumber(keyword)
  const [ra, dec] = [number('OBSRA'), number('OBSDEC')]
  return {
    object: header.text('OBJECT') ?? '',
    telescope: header.text('TELESCOP') ?? '',
    observer: header.text('OBSERVER') ?? '',
    time: observationTimeOf(header) ?? 0,
    site: [number('OBSGEO-X') ?? 0, number('OBSGEO-Y') ?? 0, number('OBSGEO-Z') ?? 0],
    pointing: ra === undefined || dec === undefined ? centre : { ...centre, ra: ra * DEGREE, dec: dec * DEGREE },
  }
}
