// The spellings that CASA's guides and task pages use, each on data.
import { expect, test } from 'vitest'
import * as r from '../../app/library.ts'
import { project, TINY } from '../nodes/pipeline/support.ts'

const { compute } = project()
const vis = r.readVis(TINY)
const disk = r.split(vis, { field: 'Disk' })
const imaging = { imsize: [48, 48], cell: '0.35arcsec', specmode: 'cube', restfreq: '230538.0MHz' }
const shapeOf = async (set) => (await compute(r.listobs(set))).values
const planesOf = async (options) =>
  (await compute(r.imhead(r.tclean(disk, { ...imaging, ...options }).dirty))).values.shape[3]

test.each([
  [{ timebin: '-1s' }, { timebin: '0s' }],
  [
    { timebin: '3000', combine: 'scan' },
    { timebin: '3000s', combine: 'scan' },
  ],
  [{ width: '2' }, { width: [2, 2] }],
  [{ spw: '*:3~14' }, { spw: '0~1:3~14' }],
  [{ spw: '<1' }, { spw: '0' }],
  [{ antenna: '5&6;7&8' }, { antenna: '7&8;5&6' }],
  [
    { combine: 'scan, state', timebin: '1e4s' },
    { combine: ['state', 'scan'], timebin: '10000s' },
  ],
  [{ intent: 'OBSERVE_TARGET#ON_SOURCE' }, { intent: '*TARGET*' }],
  [{ datacolumn: 'CORRECTED', keepmms: false }, {}],
])('split takes %j as %j', async (written, meant) => {
  expect(await shapeOf(r.split(vis, written))).toEqual(await shapeOf(r.split(vis, meant)))
})

test.each([
  [
    {
      outframe: 'BARY',
      stokes: 'I',
      nterms: 1,
      spw: '1',
      start: 9,
      width: 1,
      nchan: 10,
      gridder: 'standard',
      pbcor: true,
    },
    10,
  ],
  [{ outframe: 'bary', start: '230.515GHz', width: '1953.125kHz', nchan: 4 }, 4],
  [
    {
      outframe: 'lsrk',
      veltype: 'radio',
      spw: '0:2~21',
      start: '',
      width: '',
      nchan: -1,
      chanchunks: -1,
      usepointing: false,
    },
    20,
  ],
])('tclean takes %j', async (options, planes) => {
  expect(await planesOf(options)).toBe(planes)
})

test('uvcontsub takes a window twice, and whole windows, in fitspw', async () => {
  const peak = (fitspw) =>
    r.imstat(r.tclean(r.uvcontsub(disk, { fitspw, fitorder: 1, solint: 'int', excludechans: false }), imaging).dirty)
      .max
  const { values } = await compute([peak('0:0~5,0:18~23,1'), peak('0:0~5;18~23,1:0~23'), peak('0,1')])
  expect([values[0] === values[1], values[0] === values[2]]).toEqual([true, false])
})
