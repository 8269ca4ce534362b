import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportfits, imcontsub, provenance } from '../../../app/library.ts'
import { cubeOf, headerOf, project, radioChannels } from './support.ts'

test('one call of imcontsub is one line of HISTORY', async () => {
  const cube = cubeOf({
    header: headerOf(2, 2, radioChannels(3)),
    planes: [1, 2, 3].map((level) => new Float32Array(4).fill(level)),
  })
  const line = imcontsub(cube, { box: '0,0,1,0', chans: '0~1' })
  const { run, folder } = project()
  await run([exportfits(line, { fitsimage: 'line.fits' }), exportfits(line.continuum, { fitsimage: 'fit.fits' })])
  const callsOf = async (file) => (await provenance(join(folder, file), { folder })).calls.slice(1)
  expect(await callsOf('line.fits')).toEqual(["imcontsub(box='0,0,1,0', chans='0~1')"])
  expect(await callsOf('fit.fits')).toEqual(["imcontsub.continuum(box='0,0,1,0', chans='0~1')"])
})
