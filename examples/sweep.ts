// Which weighting suits the science? A sweep ends with a table of each image's beam, noise, peak and flux.
//   recube run examples/sweep.ts --sweep robust=-1,0.5,2 --sweep 'uvtaper=0.1arcsec,1arcsec'
import { advise, exportfits, param, simulate, tclean } from 'recube'
import { scienceData } from './data.ts'

const vis = scienceData(() => simulate({ line: false, nchan: 8 }))
const { cell, imsize } = advise(vis)
const weighting = { weighting: 'briggs', robust: param('robust', 0.5), uvtaper: param('uvtaper', '') }
const { image } = tclean(vis, { cell, imsize, ...weighting, niter: 10_000, nsigma: 3 })

export default [exportfits(image, { fitsimage: 'sweep.fits' })]
