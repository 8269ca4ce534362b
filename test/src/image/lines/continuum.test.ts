import { describe, expect, it } from 'vitest'
import { findFreeChannels } from '../../../../src/image/lines/continuum.ts'
import { freeFrequencies } from '../../../../src/image/lines/continuum-ranges.ts'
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

  it('shows the spectrum of a line, with its noise and continuum', () => {
    const { cube, truth } = simulateSky('off-centre', 500, 96)
    const { value, continuum, noise, sigma } = findFreeChannels(cube).evidence
    const errors = truth.map(({ peak }, at) => (value[at] - continuum[at]) / noise[at] - peak)
    const highest = Math.max(...truth.map(({ peak }) => peak))
    expect(truth[sigma.indexOf(Math.max(...sigma))].peak).toBeGreaterThan(0.7 * highest)
    const quiet = errors.filter((_, at) => truth[at].peak < 0.1)
    expect(Math.hypot(...quiet) / Math.sqrt(quiet.length)).toBeCloseTo(1, 0)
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
