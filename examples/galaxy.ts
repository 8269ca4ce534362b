// CO 2-1 in a nearby galaxy, from visibilities to a paper's maps, profiles and numbers, each with its error.
//   recube run examples/galaxy.ts
//   recube run examples/galaxy.ts --set inc=55deg
// For your own data, replace simulate() with split(readVis('your.ms'), { field: 'your galaxy' }).
import {
  exportcsv,
  exportfits,
  exportjson,
  exportpng,
  imfit,
  immoments,
  impeak,
  improfile,
  imunit,
  makemask,
  param,
  simulate,
  specfit,
  specflux,
  specstack,
  tclean,
  uvcontsub,
} from 'recube'

const galaxy = { inc: param('inc', '60deg'), pa: param('pa', '120deg') }

// The simulated galaxy has 30 Jy km/s of CO with a full width of 35 km/s at each place, and 20 mJy of dust.
const vis = simulate({
  source: 'galaxy',
  name: 'Galaxy',
  systemic: '1500km/s',
  inclination: '60deg',
  pa: '120deg',
  radius: '5arcsec',
  continuum: '20mJy',
  nchan: 64,
  width: '10km/s',
  scans: 12,
  noise: '50mJy',
})

// Step 1. The cube and the continuum.
const line = uvcontsub(vis, { fitspw: '0:0~7;56~63' })
const imaging = {
  imsize: 108,
  cell: '0.2arcsec',
  deconvolver: 'multiscale',
  scales: [0, 5, 12],
  niter: 100_000,
  usemask: 'auto-multithresh',
  nsigma: 1,
}
const cube = tclean(line, { ...imaging, specmode: 'cube', restoringbeam: 'common' }).image
const dust = imfit(tclean(vis, { ...imaging, spw: '0:0~7;56~63' }).image)

// Step 2. Maps. Moments are taken within a mask that grows from the bright signal into the faint.
const kelvins = imunit(cube, { unit: 'K' })
const mask = makemask(cube, { mode: 'signal' })
const maps = immoments(cube, { moments: [0, 1, 2], mask })
const intensity = imunit(maps[0], { unit: 'K' })
const peak = impeak(kelvins)
const fits = specfit(cube, { multifit: true }).components[0]

// Step 3. Spectra and profiles. These take no mask, so that faint emission counts.
const spectrum = specflux(cube, { region: 'ellipse[[54pix, 54pix], [6.5arcsec, 4arcsec], 120deg]', chans: '8~55' })
const profile = improfile(kelvins, { ...galaxy, rmax: '7arcsec', chans: '8~55' })
// A line too faint to see would be stacked in the same way, by this one's velocities.
const outskirts = specstack(cube, {
  velocity: fits.center,
  ...galaxy,
  rmin: '3arcsec',
  rmax: '5arcsec',
  vmax: '100km/s',
})
const clump = specfit(cube, { region: 'circle[[41pix, 46.5pix], 0.5arcsec]', function: 'flux density' })

const numbers = {
  lineFlux: { value: spectrum.totalFlux, error: spectrum.totalFluxError, unit: spectrum.totalFluxUnit },
  outerFlux: { value: outskirts.totalFlux, error: outskirts.totalFluxError, unit: outskirts.totalFluxUnit },
  clump: clump.components[0],
  dustFlux: dust.results.component0.flux,
  dustSize: dust.deconvolved.component0.shape,
}

export default [
  exportjson(numbers, { file: 'galaxy.json' }),
  ...Object.entries({ spectrum, profile, outskirts, clump }).flatMap(([name, result]) => [
    exportpng(result, { file: `galaxy.${name}.png` }),
    exportcsv(result, { file: `galaxy.${name}.csv` }),
  ]),
  exportpng(intensity, { file: 'galaxy.mom0.png' }),
  exportpng(peak, { file: 'galaxy.velocity.png', contourimage: maps[0], contours: ['10%', '30%', '60%'] }),
  exportfits(intensity, { fitsimage: 'galaxy.mom0.fits', dropdeg: true }),
  exportfits(imunit(maps[0].error, { unit: 'K' }), { fitsimage: 'galaxy.mom0.error.fits', dropdeg: true }),
  exportfits(peak.value, { fitsimage: 'galaxy.peak.fits', dropdeg: true }),
  exportfits(fits.fwhm, { fitsimage: 'galaxy.fwhm.fits', dropdeg: true }),
]
