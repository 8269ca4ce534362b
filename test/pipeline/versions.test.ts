// A cache outlives the code that filled it, so a stage whose results change must change its version too.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { contentHash, fullHash } from '../../graph/keys.ts'
import { allStages } from '../../graph/stage.ts'
import { withStore } from '../../graph/with-store.ts'
import { exportfits, immoments, readVis, simulate, split, tclean, uvcontsub } from '../../nodes/index.ts'
import '../../nodes/stages.ts'
import { CUBE, digestOf, project, reduction, TINY } from './support.ts'

const PINS = join(import.meta.dirname, 'versions.json')

/** Between them, these run every stage. */
function samples() {
  const line = uvcontsub(split(readVis(TINY), { field: 'Disk', spw: '*:1~22', datacolumn: 'data' }), {
    fitspw: '*:1~4;17~20',
  })
  const shifted = {
    phasecenter: 'J2000 07:03:43.25 -11.33.06',
    imsize: [40, 45],
    cell: '0.35arcsec',
    weighting: 'uniform',
  }
  const dust = tclean(line.continuum, { ...shifted, niter: 300, cycleniter: 40 })
  const simulated = tclean(simulate({ antennas: 8, scans: 3, nchan: 8 }), {
    ...CUBE,
    start: '4km/s',
    nchan: 2,
    interpolation: 'nearest',
  })
  const maps = immoments(simulated.image, { moments: [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], includepix: [0, 99] })
  const images = [
    ...['residual', 'model', 'psf', 'pb', 'mask', 'sumwt', 'dirty'].map((name) => dust[name]),
    maps[2],
    maps[3],
  ]
  const { files, summary } = reduction()
  return {
    summary,
    files: [...files, ...images.map((image, index) => exportfits(image, { fitsimage: `${index}.fits` }))],
  }
}

/** Saved views name their files, whose paths differ between machines; the stages that follow them stand for them. */
const isPortable = (node) => !['index', 'split.view', 'tclean.setup'].includes(node) && !node.startsWith('uvcontsub')

test('each version gives the results that it is pinned to', async () => {
  const { compute, folder } = project()
  const { values } = await compute(samples())
  const records = await withStore({ cache: join(folder, 'cache') }, (store) =>
    [...store.tables.results.getKeys()].map((key) => store.result(key)),
  )

  const found = {}
  for (const [name, group] of groupByNode(records)) {
    const outputs = group.map(({ output }) => contentHash(output))
    if (isPortable(name)) found[`${name}@${group[0].version}`] = fullHash([...new Set(outputs)].sort())
  }
  const writer = allStages().find(({ name }) => name === 'exportfits.planes')
  found[`${writer.name}@${writer.version}`] = fullHash(values.files.map(digestOf))
  const unpinned = allStages().filter(
    ({ name, version, cached }) => cached !== false && isPortable(name) && !found[`${name}@${version}`],
  )
  expect(unpinned.map(({ name }) => name)).toEqual([])

  if (process.env.RECUBE_PIN)
    writeFileSync(PINS, `${JSON.stringify(Object.fromEntries(Object.entries(found).sort()), null, 2)}\n`)
  expect(found, 'Raise the version of the first stage that changed, then run this with RECUBE_PIN=1').toEqual(
    JSON.parse(readFileSync(PINS, 'utf8')),
  )
})

function groupByNode(records) {
  const groups = new Map()
  for (const record of records) groups.set(record.node, [...(groups.get(record.node) ?? []), record])
  return groups
}
