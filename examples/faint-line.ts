// A faint line in several executions, after the ALESS49 tutorial: look at every window, subtract, image, take moments.
//   recube run examples/faint-line.ts
//   recube run examples/faint-line.ts --set vis=/data/all.ms --set spw=1 --set restfreq=87576.9377MHz
import {
  advise,
  concat,
  defineNode,
  exportfits,
  exportpng,
  findContinuum,
  immoments,
  imstat,
  param,
  plotspectrum,
  scienceWindows,
  simulate,
  tclean,
  uvcontsub,
} from 'recube'
import { scienceData } from './data.ts'

const sky = {
  antennas: 20,
  scans: 5,
  windows: 4,
  nchan: 48,
  width: '1km/s',
  radius: '1arcsec',
  continuum: '50mJy',
  noise: '2.8Jy',
}
const vis = scienceData(() => concat([1, 2, 3].map((day) => simulate({ ...sky, day, seed: day }))))

const { cell, channelThreshold } = advise(vis, { nsigma: 2.5 })
const imaging = {
  specmode: 'cube',
  outframe: 'BARY',
  imsize: param('imsize', 96),
  cell,
  weighting: 'briggs',
  robust: 0.5,
}

// Step 0. A cube of each window, in which to look for lines. How many there are is known only once the data are read.
const everyWindow = defineNode({
  name: 'windows',
  run: (windows) =>
    String(windows)
      .split(',')
      .map((spw) => exportfits(tclean(vis, { ...imaging, spw }).dirty, { fitsimage: `faint.spw${spw}.fits` })),
})

// Step 1. The tutorial picks the line-free channels by eye. To do so, write fitspw: '0,1:0~40;80~127,2,3'.
const free = findContinuum(vis)
const line = uvcontsub(vis, { fitspw: free })

// Step 2. The line. At high redshift, give its observed frequency as restfreq, so that it lies near 0 km/s.
const cube = tclean(line, {
  ...imaging,
  spw: param('spw', '0'),
  restfreq: param('restfreq', ''),
  start: param('start', ''),
  width: param('width', ''),
  nchan: param('nchan', -1),
  usemask: 'auto-multithresh',
  niter: 10_000,
  threshold: channelThreshold,
})

// Step 3. Moments of what stands above three times the noise.
const excludepix = [-100, imstat(cube.residual).noise.times(3)]
const maps = immoments(cube.image, { moments: [0, 1, 2], chans: param('chans', ''), excludepix })

// Step 4. FITS files, with no more axes than other programs expect.
export default [
  everyWindow(scienceWindows(vis)),
  exportpng(plotspectrum(free), { file: 'faint.spectra.png' }),
  exportfits(cube.pbcor, { fitsimage: 'faint.line.fits', dropstokes: true }),
  ...[0, 1, 2].map((moment) => exportfits(maps[moment], { fitsimage: `faint.mom${moment}.fits`, dropdeg: true })),
]
