const graph = (body) => `import * as r from 'recube'
  ${body}
  export default Object.entries(images).map(([name, image]) => r.exportfits(image, { fitsimage: name + '.fits' }))`

const AXIS = "specmode: 'cube', restfreq: '230.538GHz', niter: 100000, threshold: r.param('threshold', '60mJy')"

export const cubeOf = (vis, more = '') =>
  graph(`const line = r.uvcontsub(r.split(r.readVis(${JSON.stringify(vis)}), { field: 'Disk' }), { fitspw: '0:2~5;18~21,1:2~5;18~21' })
  const cube = r.tclean(line, { ${AXIS}, start: '-4km/s', width: '1.5km/s', nchan: 13, imsize: 48, cell: '0.35arcsec', ${more} })
  const images = { cube: cube.pbcor, residual: cube.residual, mom0: r.immoments(cube.image, { moments: [0] })[0] }`)

/** It makes enough jobs of each stage to be interrupted among them. */
export const LONG = graph(`const vis = r.simulate({ antennas: 20, scans: 10, nchan: 64 })
  const cube = r.tclean(vis, { ${AXIS}, imsize: 160, cell: '0.1arcsec', weighting: 'briggs' })
  const images = { cube: cube.image }`)

/** Its file is large enough for workers to write, in two parts. */
const WIDE_CUBE = `const vis = r.simulate({ antennas: 8, scans: 4, nchan: 12 })
  const cube = r.tclean(vis, { ${AXIS}, niter: 0, imsize: 360, cell: '0.1arcsec' }).pbcor`

export const WIDE = graph(`${WIDE_CUBE}
  const images = { cube }`)

export const MOMENTS = graph(`${WIDE_CUBE}
  const maps = r.immoments(cube, { moments: [0, 3], noise: '5mJy/beam' })
  const images = { mom0: maps[0], error: maps[0].error, median: maps[3], line: r.imcontsub(cube, { chans: '0~2;9~11' }) }`)

export const TAYLOR = graph(`const vis = r.simulate({ antennas: 10, scans: 8, nchan: 24, continuum: '1Jy' })
  const cube = r.tclean(vis, { ${AXIS}, specmode: 'mfs', deconvolver: 'mtmfs', nterms: 2, imsize: 48, cell: '0.35arcsec' })
  const images = { a: cube.image }`)

export const MOSAIC = graph(`const vis = r.simulate({ antennas: 12, scans: 9, nchan: 8, pointings: 3 })
  const cube = r.tclean(vis, { ${AXIS}, gridder: 'mosaic', imsize: 160, cell: '0.3arcsec', weighting: 'briggs',
    perchanweightdensity: false, deconvolver: 'multiscale', scales: [0, 4], usemask: 'auto-multithresh', restoringbeam: 'common' })
  const images = { cube: cube.pbcor }`)

export const SELFCAL =
  graph(`const vis = r.simulate({ antennas: 20, scans: 6, nchan: 4, line: false, continuum: '1Jy', phaseerror: '30deg' })
  const images = { image: r.selfcal(vis, { imaging: { imsize: 64, cell: '0.2arcsec' }, solints: ['inf'], apsolints: [] }).image }`)
