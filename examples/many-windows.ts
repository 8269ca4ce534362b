// A disk with many windows, after the Z CMa tutorial: from a listing to the continuum, an automasked cube and moments.
//   recube run examples/many-windows.ts
//   recube run examples/many-windows.ts --set vis=/data/Z_CMa.ms --set spw=8 --set restfreq=230.538GHz --set nchan=250
import {
  advise,
  exportfits,
  exportpng,
  findContinuum,
  immoments,
  imstat,
  listobs,
  param,
  plotms,
  simulate,
  tclean,
  uvcontsub,
} from 'recube'
import { scienceData } from './data.ts'

// Steps 0 and 1. The target's science windows alone, and their listing.
const vis = scienceData(() => simulate({ antennas: 24, scans: 16, windows: 5, nchan: 64, width: '0.6km/s' }))
const listing = listobs(vis, { listfile: 'windows.listobs.txt' })

// Step 2. Look for lines, and subtract the continuum. To choose by eye, write '0,1,2,8:300~959' in place of `free`.
const free = findContinuum(vis)
const spectra = plotms(vis, {
  xaxis: 'channel',
  avgtime: '1e8',
  avgscan: true,
  avgbaseline: true,
  iteraxis: 'spw',
  fitspw: free,
})
const line = uvcontsub(vis, { fitspw: free, fitorder: 1 })

// Step 3. The continuum. The pixels follow from the baselines, and the noise from the weights, or from tsys if it is given.
const { cell, imsize, threshold, channelThreshold } = advise(vis, { nsigma: 3 })
const imaging = {
  cell,
  imsize,
  weighting: 'briggs',
  robust: param('robust', 0.5),
  niter: 100_000,
  usemask: 'auto-multithresh',
}
const continuum = tclean(vis, { ...imaging, specmode: 'mfs', spw: free, threshold })

// Step 4. A line. For another, copy this call and give it its own window.
const cube = tclean(line, {
  ...imaging,
  specmode: 'cube',
  spw: param('spw', '0'),
  restfreq: param('restfreq', ''),
  start: param('start', 0),
  nchan: param('nchan', -1),
  threshold: channelThreshold,
})

// Step 5. Moments. These channels are the cube's, not the window's.
const includepix = [imstat(cube.residual).noise.times(4), 100]
const maps = immoments(cube.image, { moments: [0, 1, 2], chans: param('chans', ''), includepix })

export default [
  listing,
  exportpng(spectra, { file: 'windows.spectra.png' }),
  exportfits(continuum.pbcor, { fitsimage: 'windows.continuum.fits' }),
  exportfits(cube.pbcor, { fitsimage: 'windows.line.fits' }),
  ...[0, 1, 2].map((moment) => exportfits(maps[moment], { fitsimage: `windows.mom${moment}.fits` })),
]
