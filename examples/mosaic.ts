// A mosaic of a line, after the spectral-line imaging template, with the continuum's self-calibration applied.
//   recube run examples/mosaic.ts
//   recube run examples/mosaic.ts --set vis=/data/mosaic.ms --set imsize=500 --set start=-100km/s --set width=2km/s
import {
  advise,
  applycal,
  exportfits,
  exportpng,
  findContinuum,
  immoments,
  param,
  plotms,
  selfcal,
  simulate,
  split,
  tclean,
  uvcontsub,
} from 'recube'
import { scienceData } from './data.ts'

const vis = scienceData(() =>
  simulate({
    antennas: 24,
    scans: 18,
    pointings: 3,
    nchan: 48,
    width: '0.8km/s',
    continuum: '1Jy',
    noise: '0.1Jy',
    phaseerror: '30deg',
  }),
)

const { cell, channelThreshold } = advise(vis, { nsigma: 4 })
const imaging = {
  gridder: 'mosaic',
  mosweight: true,
  phasecenter: param('phasecenter', ''),
  imsize: param('imsize', 240),
  cell,
  weighting: 'briggs',
  robust: 0.5,
}

// The continuum is fitted to the line-free channels, and subtracted.
const free = findContinuum(vis)
const subtracted = uvcontsub(vis, { fitspw: free, solint: 'int', fitorder: 1 })

// The same channels give the gains, which are applied to the line. There are no flags to save: `subtracted` stays as it is.
const { tables, spwmap, interp } = selfcal(vis, { imaging: { ...imaging, spw: free } })
const line = split(applycal(subtracted, { gaintable: tables, spwmap, interp, calwt: false }), {
  datacolumn: 'corrected',
})

// Where is the line? Then its cube, with one beam for all the planes.
const axis = { spw: param('spw', '0'), restfreq: param('restfreq', '') }
const spectrum = plotms(line, {
  ...axis,
  xaxis: 'velocity',
  freqframe: 'LSRK',
  avgtime: '1e8',
  avgscan: true,
  avgantenna: true,
})
const cube = tclean(line, {
  ...imaging,
  ...axis,
  specmode: 'cube',
  outframe: 'LSRK',
  veltype: 'radio',
  start: param('start', ''),
  width: param('width', ''),
  nchan: param('nchan', -1),
  usemask: 'auto-multithresh',
  niter: 100_000,
  threshold: channelThreshold,
  restoringbeam: 'common',
})

export default [
  exportpng(spectrum, { file: 'mosaic.spectrum.png' }),
  exportfits(cube.pbcor, { fitsimage: 'mosaic.pbcor.fits' }),
  exportfits(cube.pb, { fitsimage: 'mosaic.pb.fits' }),
  exportpng(immoments(cube.image, { moments: [8] })[8], { file: 'mosaic.peak.png', range: ['-10%', '100%'] }),
]
