// A cache outlives the code that filled it, so a stage whose results change must change its version too.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { isAbsolute, join } from 'node:path'
import { expect, test } from 'vitest'
import {
  exportcal,
  exportfits,
  exportms,
  exportuvfits,
  exportuvtable,
  immoments,
  readCal,
  readImage,
  readVis,
  simulate,
  split,
  tclean,
  uvcontsub,
} from '../../../app/library.ts'
import { contentHash, fullHash } from '../../../graph/core/keys.ts'
import { allStages, allVersions } from '../../../graph/core/stage.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { readRows } from '../../support/rows.ts'
import { pinExamples, versionsIn } from './examples.ts'
import { cleanSamples, imageSamples, visibilitySamples } from './samples.ts'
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
  const analysed = imageSamples()
  const images = [
    ...analysed.images,
    ...['residual', 'model', 'psf', 'pb', 'mask', 'sumwt', 'dirty'].map((name) => dust[name]),
    maps[2],
    maps[3],
  ]
  const { files, summary } = reduction()
  return {
    summary,
    cleans: cleanSamples(),
    analysed: analysed.figures,
    set: exportms(split(readVis(TINY), { spw: '1:0~3' }), { outputvis: 'out.ms' }),
    caltable: exportcal(readCal(join(TINY, '../gains/g.cal')), { caltable: 'out.cal' }),
    uvfits: exportuvfits(readVis(TINY), { spw: '0', fitsfile: 'out.uvfits' }),
    uvtable: exportuvtable(readVis(TINY), { field: 'Disk', spw: '0:3', file: 'uv.txt' }),
    ...visibilitySamples(readRows),
    files: [...files, ...images.map((image, index) => exportfits(image, { fitsimage: `${index}.fits` }))],
  }
}

/** These name their files, whose paths differ between machines, or only copy or hash a column behind a WEIGHT_SPECTRUM. */
const UNPINNED = [
  'index',
  'image.index',
  'tclean.setup',
  'tclean.needs',
  'tclean.taylor',
  'exportms.subtables',
  'exportms.weights',
  'fileWeights',
  // It has a key, and no result to speak of.
  'met',
  // Its results are those of a user's function.
  'mapPlanes.plane',
  'statwt.measure',
]
const isPortable = ({ node, output }) =>
  !UNPINNED.includes(node) &&
  !node.endsWith('.read-region') &&
  !output?.sets &&
  !isAbsolute(`${output?.path ?? output}`)

const viewsOf = (source) => [
  ...(source.kind === 'step' ? [`step ${source.step}@${source.version}`] : []),
  ...(source.of ?? []).flatMap(viewsOf),
]

const recordsIn = (folder) =>
  withStore({ cache: join(folder, 'cache') }, (store) =>
    [...store.tables.results.getKeys()].map((key) => store.result(key)),
  )

/** An image wide enough for the w term. It has a cache of its own, so that it adds nothing to the other stages' pins. */
async function wTermRecords() {
  const { compute, folder } = project()
  const disk = split(readVis(TINY), { field: 'Disk', spw: '0:3~4' })
  const clean = tclean(disk, { imsize: 1080, cell: '0.9arcsec', pblimit: -1, niter: 5 })
  await compute([clean.residual, clean.psf])
  return (await recordsIn(folder)).filter(({ node }) => node.startsWith('wterm.'))
}

test('each version gives the results that it is pinned to', async () => {
  const { compute, folder } = project()
  const { values } = await compute(samples())
  await compute(exportfits(readImage(values.files[1]), { fitsimage: 'again.fits' }))
  const records = [...(await recordsIn(folder)), ...(await wTermRecords())]

  const examples = await pinExamples()
  const found = {}
  for (const [name, group] of groupByNode(records.filter(isPortable))) {
    const outputs = group.map(({ output }) => contentHash(output))
    found[name] = fullHash([...new Set(outputs)].sort())
  }
  const tables = readdirSync(values.set)
    .filter((name) => name.startsWith('table.f'))
    .sort()
  const inSamples = new Set(versionsIn(records))
  const isOnlyInExamples = (name) => examples.covered.has(name) && !inSamples.has(name)
  // A view has no record either, so the files are pinned under the versions of them all.
  const views = Object.entries(allVersions()).filter(
    ([name, version]) => name.startsWith('view ') && !isOnlyInExamples(`${name}@${version}`),
  )
  found[
    views
      .map((entry) => entry.join('@'))
      .sort()
      .join(', ')
  ] = fullHash(values.files.map(digestOf))
  const written = {
    'exportfits.planes': values.files.slice(0, 3),
    'exportms.rows': tables.map((name) => join(values.set, name)),
    'exportcal.table': [join(values.caltable, 'recube.mark')],
    'exportuvfits.slab': [values.uvfits],
    'exportuvtable.lines': [values.uvtable],
  }
  for (const [name, files] of Object.entries(written))
    found[`${name}@${allVersions()[name]}`] = fullHash(files.map(digestOf))
  // A block view has no record, so each sample of visibilities is pinned under the versions of its views.
  // The view 'scatter' changes nothing: it only runs the stage statwt.
  const blockViews = new Set(['step scatter@1'])
  for (const [name, sets] of Object.entries(values.rows)) {
    const own = [...new Set(sets.flatMap(({ sources }) => sources.flatMap(viewsOf)))].sort()
    found[`${name}: ${own.join(', ')}`] = fullHash(sets.map(({ rows }) => rows))
    for (const view of own) blockViews.add(view)
  }
  const declared = Object.entries(allVersions()).filter(([name]) => name.startsWith('step '))
  expect(
    declared.map((entry) => entry.join('@')).filter((view) => !blockViews.has(view) && !examples.covered.has(view)),
    'Give its task an example',
  ).toEqual([])
  const unpinned = allStages().filter(
    ({ name, version, cached }) =>
      cached !== false &&
      !UNPINNED.includes(name) &&
      !found[`${name}@${version}`] &&
      !examples.covered.has(`${name}@${version}`),
  )
  expect(
    unpinned.map(({ name }) => name),
    'Give its task an example',
  ).toEqual([])
  Object.assign(found, examples.pins)

  // Pinning adds and removes versions. A version that is already pinned must still give what it gave.
  const pinned = JSON.parse(readFileSync(PINS, 'utf8'))
  const renewed = Object.entries(found).map(([name, hash]) => [name, pinned[name] ?? hash])
  if (process.env.RECUBE_PIN) writeFileSync(PINS, `${JSON.stringify(Object.fromEntries(renewed.sort()), null, 2)}\n`)
  expect(found, 'Raise the version of the first stage that changed, then run this with RECUBE_PIN=1').toEqual(
    JSON.parse(readFileSync(PINS, 'utf8')),
  )
})

/** A task may share its stage's name, but not its version. */
function groupByNode(records) {
  const groups = new Map()
  for (const record of records) {
    const name = `${record.node}@${record.version}`
    groups.set(name, [...(groups.get(name) ?? []), record])
  }
  return groups
}
