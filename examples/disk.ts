// CO 2-1 from a rotating disk, from visibilities to a cube and its moment maps.
//   recube run examples/disk.ts
//   recube run examples/disk.ts --set threshold=8mJy
// For your own data, replace simulate() with split(readVis('your.ms'), { field: 'your source' }).
import { exportfits, exportjson, immoments, param, simulate, tclean, uvcontsub } from 'recube'

const line = uvcontsub(simulate(), { fitspw: param('fitspw', '0:0~24;71~95'), fitorder: 1 })

const cube = tclean(line, {
  specmode: 'cube',
  restfreq: '230.538GHz',
  start: '-7km/s',
  width: '0.4km/s',
  nchan: 61,
  imsize: 160,
  cell: '0.12arcsec',
  weighting: 'briggs',
  robust: param('robust', 0.5),
  niter: 1_000_000,
  threshold: param('threshold', '15mJy'),
})

const maps = immoments(cube.image, { moments: [0, 1], chans: '10~50', includepix: [0.01, 100] })

export default [
  exportfits(cube.pbcor, { fitsimage: 'disk.pbcor.fits' }),
  exportfits(maps[0], { fitsimage: 'disk.mom0.fits', dropdeg: true }),
  exportfits(maps[1], { fitsimage: 'disk.mom1.fits', dropdeg: true }),
  exportjson(cube.summary, { file: 'disk.summary.json' }),
]
