// recube's side of images.py: reads a job from a JSON file and prints its answer as JSON.
import { readFileSync, writeFileSync } from 'node:fs'
import { exportfits, immoments, makeImage, run } from '../app/library.ts'
import { defineTask } from '../graph/define-task.ts'
import { commonBeam } from '../src/image/common-beam.ts'
import { fitBeam } from '../src/image/fit-beam.ts'
import { dishOf, primaryBeamPixels } from '../src/image/primary-beam.ts'
import { newSymmetricKernel } from '../src/imaging/fourier/convolve.ts'
import { scoped } from '../src/kernels/heap.ts'

const job = JSON.parse(readFileSync(process.argv[2], 'utf8'))
const readFloats = (path: string): Float32Array => new Float32Array(Uint8Array.from(readFileSync(path)).buffer)

async function exportAll(): Promise<unknown> {
  const { nx, ny } = job.header.geometry
  const pixels = readFloats(job.pixels)
  const planes = Array.from({ length: pixels.length / (nx * ny) }, (_, at) =>
    pixels.slice(at * nx * ny, (at + 1) * nx * ny),
  )
  const cube = defineTask({ name: 'cube', cached: false, run: (_, __, context) => makeImage(context, job, planes) })(
    null,
  )
  const maps = job.immoments ? Object.entries(immoments(cube, job.immoments)) : [['cube', cube] as const]
  const targets = maps.map(([name, map]) => exportfits(map, { fitsimage: `${name}.fits`, ...job.exportfits }))
  return run(targets, { folder: job.folder, cache: `${job.folder}/cache` })
}

function fitAndEvaluate(): unknown {
  const { geometry, frequency, diameter } = job
  const psf = newSymmetricKernel(geometry.nx >> 1, geometry.ny >> 1)
  psf.pixels.set(readFloats(job.pixels))
  const dish = dishOf('ALMA', diameter)
  if (dish)
    writeFileSync(
      job.pb,
      primaryBeamPixels({ dish, frequency, pointing: [psf.halfX, psf.halfY], limit: 0.2 }, geometry),
    )
  return fitBeam(psf, geometry, job.cutoff)
}

const answer = job.beamSets
  ? { beams: job.beamSets.map(commonBeam) }
  : job.header
    ? await exportAll()
    : scoped(fitAndEvaluate)
console.log(JSON.stringify(answer))
