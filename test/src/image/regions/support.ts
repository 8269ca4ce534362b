import { layOut, selectionOf } from '../../../../src/image/regions/layout.ts'
import { parseRegions } from '../../../../src/image/regions/parse.ts'
import { paintRuns } from '../../../../src/imaging/clean/mask.ts'
import { ARCSEC, DEGREE } from '../../../../src/units/quantity.ts'

/** Eight channels of 1 MHz, falling from 230.540 GHz. */
export function headerAt({ ra = 165, dec = -35, frame = 'J2000', nx = 40, ny = 36, cell = 0.5, cellY = cell } = {}) {
  return {
    geometry: { nx, ny, cellX: cell * ARCSEC, cellY: cellY * ARCSEC },
    centre: { frame, ra: ra * DEGREE, dec: dec * DEGREE },
    referencePixel: [nx / 2, ny / 2],
    stokes: 'I',
    spectral: {
      frame: 'LSRK',
      veltype: 'radio',
      restFrequency: 230.538e9,
      channels: Array.from({ length: 8 }, (_, index) => ({ frequency: 230.54e9 - index * 1e6, width: -1e6 })),
    },
    observation: { time: 58_000 * 86_400, site: [2_225_142, -5_440_307, -2_481_029] },
  }
}

export const layoutOf = (text, header = headerAt(), warn = undefined) =>
  layOut(parseRegions(text, 'a.crtf'), header, warn)

export const select = (texts, header = headerAt()) =>
  selectionOf(
    [texts].flat().map((text) => layoutOf(text, header)),
    header,
  )

export const pixelsOf = (text, header = headerAt()) =>
  paintRuns(select(text, header)[0], new Uint8Array(header.geometry.nx * header.geometry.ny))
