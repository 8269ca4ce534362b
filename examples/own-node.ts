// Code of your own: the radial profile of a disk. It is cached like any task, and runs again when you edit it.
//   recube run examples/own-node.ts --set ring=8
import { coordinatesOf, defineNode, exportjson, mapPlanes, param, planePixels, simulate, tclean } from 'recube'
import { scienceData } from './data.ts'

const radialProfile = defineNode({
  name: 'profile',
  parameters: { ring: 4 },
  run(image, { ring }, context) {
    const { nx, ny, cell } = coordinatesOf(image)
    const rings = Array.from({ length: Math.floor(nx / 2 / ring) }, () => ({ sum: 0, count: 0 }))
    for (const [at, value] of planePixels(context, image, 0).entries()) {
      const radius = Math.hypot((at % nx) - nx / 2, Math.floor(at / nx) - ny / 2)
      const own = rings[Math.floor(radius / ring)]
      if (!own || Number.isNaN(value)) continue
      own.sum += value
      own.count++
    }
    return rings.map(({ sum, count }, at) => {
      const pixels = (at + 0.5) * ring
      return { pixels, arcsec: pixels * cell[0], brightness: sum / count }
    })
  },
})

const vis = scienceData(() => simulate({ line: false, nchan: 8 }))
const { image } = tclean(vis, { imsize: 128, cell: param('cell', '0.12arcsec'), niter: 10_000, nsigma: 3 })

// Where each plane is brightest. In a cube, each plane's result is cached by itself.
const peaks = mapPlanes(
  image,
  (pixels, plane) => {
    const peak = pixels.filter(Number.isFinite).reduce((highest, value) => Math.max(highest, value), -Infinity)
    const at = pixels.indexOf(peak)
    return { peak, frequency: plane.frequency, ...plane.toSky(at % plane.nx, Math.floor(at / plane.nx)) }
  },
  { name: 'peaks' },
)

export default [
  exportjson(radialProfile(image, { ring: param('ring', 4) }), { file: 'profile.json' }),
  exportjson(peaks, { file: 'peaks.json' }),
]
