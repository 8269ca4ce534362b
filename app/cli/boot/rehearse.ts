// Images a tiny simulated set in a temporary folder, and saves the bytecode of all that this ran, for `load.ts`.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { constants, setPriority, tmpdir } from 'node:os'
import { join } from 'node:path'
import { beginRehearsal } from '../../../graph/threads/v8-flags.ts'
import { mainBundle } from './load.ts'

const GRAPH = `
import { defineNode, exportfits, immoments, imstat, param, readVis, split, tclean, uvcontsub } from 'recube'
const target = split(readVis('disk.ms'), { field: 'Disk', spw: '0', datacolumn: 'data' })
const cube = tclean(uvcontsub(target, { fitspw: '0:0~1;6~7', fitorder: 1 }), {
  specmode: 'cube', restfreq: '230.538GHz', start: '1km/s', width: '4km/s', nchan: 3, imsize: 48, cell: '0.2arcsec',
  weighting: 'briggs', niter: 100, threshold: param('threshold', '1mJy'),
})
const level = defineNode({ name: 'level', run: (rms) => rms / 2 })(imstat(cube.image).rms)
const maps = immoments(cube.image, { moments: [0, 1], chans: '0~2', includepix: [level, 100] })
export default [cube.pbcor, maps[0], maps[1]].map((image, at) => exportfits(image, { fitsimage: at + '.fits' }))
`

// The user's next run may already have started.
setPriority(constants.priority.PRIORITY_LOW)
beginRehearsal()
const main = await mainBundle()
const folder = mkdtempSync(join(tmpdir(), 'recube-rehearsal-'))
process.once('exit', () => {
  main.save()
  rmSync(folder, { recursive: true, force: true })
})

const { exportms, run, simulate } = await main.start().library()
const cache = join(folder, 'cache')
const disk = simulate({ antennas: 10, scans: 4, nchan: 8, width: '4km/s' })
await run(exportms(disk, { outputvis: 'disk.ms' }), { folder, cache, threads: 1 })
writeFileSync(join(folder, 'graph.ts'), GRAPH)
process.argv.splice(2, Infinity, 'run', join(folder, 'graph.ts'), '--cache', cache, '--threads', '1')
await main.start().command()
