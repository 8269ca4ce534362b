// A faint [CII] line at z = 7.24, from visibilities to a paper's figures and numbers: its flux, redshift, width and size.
//   recube run examples/high-redshift.ts
//   recube run examples/high-redshift.ts --set 'aperture=circle[[32pix, 32pix], 2arcsec]'
import {
  exportcsv,
  exportfits,
  exportpng,
  exportuvtable,
  imfit,
  immoments,
  imview,
  param,
  simulate,
  specfit,
  specflux,
  split,
  tclean,
  uvcontsub,
} from 'recube'

// For your own data: split(readVis('my.ms'), { field: 'my target', spw: '25' }), and its own channels and imaging below.
const vis = simulate({
  name: 'Galaxy',
  source: 'galaxy',
  antennas: 24,
  scans: 12,
  nchan: 48,
  width: '40km/s',
  systemic: '0km/s',
  radius: '1.2arcsec',
  continuum: '20mJy',
  noise: '0.7Jy',
})

// The line is too faint for a search in each channel, so its channels are named, with a wide margin.
const lineFree = param('linefree', '0:0~15;32~47')
const aperture = param('aperture', 'circle[[32pix, 32pix], 1.2arcsec]')

// Natural weights give the lowest noise. A faint source is cleaned deeply, within a mask, since what is left
// uncleaned is not in janskys per clean beam.
const imaging = { imsize: 64, cell: '0.2arcsec', weighting: 'natural', mask: aperture, niter: 10_000, nsigma: 1 }
const dust = tclean(vis, { ...imaging, spw: lineFree })

// restfreq is where the line is expected, 1900.537 GHz / (1 + z), so that it lies near 0 km/s.
const line = uvcontsub(vis, { fitspw: lineFree, fitorder: 0 })
const cube = tclean(line, { ...imaging, specmode: 'cube', restfreq: param('restfreq', '230.538GHz') })

// No clipping: it would turn noise into flux.
const chans = param('chans', '19~28')
const map = immoments(cube.pbcor, { moments: [0], chans })[0]

const [dustFit, mapFit] = [imfit(dust.pbcor), imfit(map)]
const spectrumFit = specfit(cube.pbcor, { region: aperture, function: 'flux density' })
const { totalFlux, totalFluxError } = specflux(cube.pbcor, { region: aperture, chans })
const { frequency, frequencyError, fwhm, fwhmError } = spectrumFit.components[0]
const { majoraxis, majoraxiserror } = mapFit.deconvolved.component0.shape

export default {
  continuumFlux: dustFit.results.component0.flux,
  lineFlux: { totalFlux, totalFluxError },
  // The redshift is 1900.537e9 / frequency - 1.
  lineShape: { frequency, frequencyError, fwhm, fwhmError },
  lineSize: { majoraxis, majoraxiserror },
  files: [
    exportpng(spectrumFit, { file: 'cii.spectrum.png' }),
    exportpng(imview(map, { contours: ['-3sigma', '3sigma', '6sigma', '12sigma'], contourimage: dust.image }), {
      file: 'cii.map.png',
    }),
    exportpng(mapFit, { file: 'cii.size.png' }),
    exportcsv(spectrumFit, { file: 'cii.line.csv' }),
    exportcsv(mapFit, { file: 'cii.size.csv' }),
    exportfits(map, { fitsimage: 'cii.mom0.fits', dropdeg: true }),
    // For a second measure of the size, with frank or galario.
    exportuvtable(split(line, { spw: '0:19~28', width: 10 }), { file: 'cii.uvtable.txt' }),
  ],
}
