import { expect, test } from 'vitest'
import '../../../app/library.ts'
import { inPython } from '../../../app/python/spelling.ts'

test.each([
  ['Set overwrite: true, or choose another file.', 'Set overwrite=True, or choose another file.'],
  ["Set nterms: 1 (its default is 2), or specmode: 'mfs'.", "Set nterms=1 (its default is 2), or specmode='mfs'."],
  ["Add keepaxes: ['x', 'y'].", "Add keepaxes=['x', 'y']."],
  ['tclean: imsize = [ true, null ] is not valid.', 'tclean: imsize = [True, None] is not valid.'],
  [
    "dropdeg = 'true' is not valid. It must be true or false.",
    "dropdeg = 'true' is not valid. It must be True or False.",
  ],
  ['Save it with exportfits(cube.image, { fitsimage }).', 'Save it with exportfits(cube.image, fitsimage=...).'],
  ["exportpng(plotspectrum(ranges), { file: 'a.png' })", "exportpng(plotspectrum(ranges), file='a.png')"],
  ["imview(image, { range: [0, 1], colormap: 'hot' })", "imview(image, range=[0, 1], colormap='hot')"],
  [
    "predict(vis, cube.model), or predict(vis, { flux: '1Jy' }).",
    "predict(vis, cube.model), or predict(vis, {'flux': '1Jy'}).",
  ],
  [
    "selfcal(vis, { imaging: { imsize: 320, cell: '1arcsec' } })",
    "selfcal(vis, imaging={'imsize': 320, 'cell': '1arcsec'})",
  ],
  ['It takes its parameters by name, as in { nchan: 128 }.', 'It takes its parameters by name, as in nchan=128.'],
  [
    "Give it one with imhead's mode: 'put' and hdkey: 'beam'.",
    "Give it one with imhead's mode='put' and hdkey='beam'.",
  ],
  ['Raise --memory to 2GB.', 'Raise memory= to 2GB.'],
])('%s is respelt', (written, inPythonsSpelling) => {
  expect(inPython(written)).toBe(inPythonsSpelling)
})

test.each([
  'It would be 2 times its true dispersion.',
  'These planes have no unflagged data, and are blank: 3~5.',
  'readVis: /data/true/false.ms does not exist, nor does null.fits.',
  "split: field = 'mode: true, { a: [ 1 ] } --cache' matches no field.",
  'Start one with recube worker, and the same --queue and --remote.',
])('%s stays as it is', (text) => {
  expect(inPython(text)).toBe(text)
})
