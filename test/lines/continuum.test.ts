import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import {
  defineNode,
  exportContDat,
  findContinuum,
  planePixels,
  simulate,
  tclean,
  uvcontsub,
} from '../../nodes/index.ts'
import { parseContDat } from '../../src/contsub/cont-dat.ts'
import { findFreeChannels } from '../../src/lines/continuum.ts'
import { freeFrequencies } from '../../src/lines/continuum-ranges.ts'
import { project } from '../pipeline/support.ts'
import { KINDS, score, simulateSky } from './skies.ts'

describe('the search for free channels', () => {
  it.each(KINDS)('leaves out %s lines and keeps the rest', (kind) => {
    const { leaked, kept, isBright } = score(simulateSky(kind, 500, 96))
    expect(leaked).toBeLessThan(isBright ? 0.01 : 0.05)
    expect(kept).toBeGreaterThanOrEqual(0.8)
  })

  it('finds none in a window that is full of lines', () => {
    expect(score(simulateSky('filled', 500, 64)).free).toEqual([])
  })

  it('does not call a blank or zeroed plane free', () => {
    const { cube, planes } = simulateSky('absent', 500, 32)
    planes[0].fill(Number.NaN)
    planes[20].fill(0)
    expect(findFreeChannels(cube).free).toEqual([
      [1, 19],
      [21, 31],
    ])
  })

  it('takes no rim that moves across a bright continuum for a line', () => {
    const { cube, planes } = simulateSky('absent', 500, 32)
    for (const [channel, plane] of planes.entries()) {
      for (const pixel of plane.keys()) plane[pixel] += channel > 20 && pixel % 48 > 39 ? Number.NaN : 0.05
    }
    expect(findFreeChannels(cube).free).toEqual([[0, 31]])
  })

  it('keeps the frequencies that no cube has a line at, whichever way their channels run', () => {
    const cube = (first, width, free) => ({
      frame: 'LSRK',
      free,
      channels: [0, 1, 2, 3].map((at) => ({ frequency: first + at * width, width })),
    })
    expect(freeFrequencies([cube(105, 10, [[0, 2]]), cube(155, -10, [[0, 3]])])).toEqual({
      ranges: [
        { low: 100, high: 130, frame: 'LSRK' },
        { low: 140, high: 160, frame: 'LSRK' },
      ],
    })
  })
})

it('gives uvcontsub and tclean the free channels of visibilities, and saves them', async () => {
  const vis = simulate({ antennas: 12, scans: 6, nchan: 48, width: '0.8km/s', noise: '0.1Jy' })
  const found = findContinuum(vis)
  const peak = defineNode({
    name: 'peak',
    run: (image, _, context) => Math.max(...planePixels(context, image, 0).filter(Number.isFinite)),
  })
  const [before, after] = [vis, uvcontsub(vis, { fitspw: found, fitorder: 1 })].map((data) =>
    peak(tclean(data, { spw: found, imsize: 32, cell: '0.2arcsec' }).dirty),
  )
  const { values } = await project().compute({ found, file: exportContDat(found), before, after })
  const [{ ranges }] = values.found.fields[0].windows
  const isFree = (kms) =>
    ranges.some(({ low, high }) => Math.abs(230.538e9 * (1 - kms / 299_792.458) - (low + high) / 2) < (high - low) / 2)
  expect([2, 3.5, 5, 6.5, 8].filter(isFree)).toEqual([])
  expect([-12, -8, 18, 22].filter(isFree)).toHaveLength(4)
  expect(Math.abs(values.after)).toBeLessThan(0.01 * values.before)
  expect(parseContDat(readFileSync(values.file, 'utf8'), 'cont.dat')).toEqual(values.found)
})
