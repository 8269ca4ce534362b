// A node of your own: the radial profile of a disk. It is cached like any task, and runs again when you edit it.
//   recube run examples/own-node.ts --set ring=8
import { defineNode, exportjson, param, planePixels, simulate, tclean } from 'recube'
import { scienceData } from './data.ts'

const SIZE = 128

const radialProfile = defineNode({
  name: 'profile',
  parameters: { ring: 4 },
  run(image, { ring }, context) {
    const rings = Array.from({ length: Math.floor(SIZE / 2 / ring) }, () => ({ sum: 0, count: 0 }))
    for (const [at, value] of planePixels(context, image, 0).entries()) {
      const radius = Math.hypot((at % SIZE) - SIZE / 2, Math.floor(at / SIZE) - SIZE / 2)
      const own = rings[Math.floor(radius / ring)]
      if (!own || Number.isNaN(value)) continue
      own.sum += value
      own.count++
    }
    return rings.map(({ sum, count }, at) => ({ pixels: (at + 0.5) * ring, brightness: sum / count }))
  },
})

const vis = scienceData(() => simulate({ line: false, nchan: 8 }))
const { image } = tclean(vis, { imsize: SIZE, cell: param('cell', '0.12arcsec'), niter: 10_000, nsigma: 3 })

export default [exportjson(radialProfile(image, { ring: param('ring', 4) }), { file: 'profile.json' })]
