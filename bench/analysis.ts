// Moments and statistics of the benchmark's cube. Both programs start from the same FITS file.
import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { DATA, dataSet, PEERS, peer } from './inputs.ts'
import { repeat, Workspace } from './measure.ts'
import { atLeast, note, timeRow } from './table.ts'

export async function analysis(): Promise<void> {
  const cube = join(DATA, 'bench-cube.fits')
  const imaged = new Workspace({ vis: dataSet('line') })
  await imaged.run()
  copyFileSync(join(imaged.folder, 'pbcor.fits'), cube)
  for (const route of ['moments', 'statistics'] as const) {
    const casa = peer(route, cube)
    timeRow(`CASA: ${route}`, casa)
    const fresh = (): Workspace => new Workspace({ cube }, route)
    const checked = fresh()
    await checked.run()
    note(`against CASA: ${checked.check(route, join(PEERS, route))}`)
    const measure = await repeat(() => fresh().run())
    timeRow(route, measure)
    atLeast('times faster than CASA', casa.seconds / measure.seconds, 10)
    const inTasks = Object.values(casa.tasks).reduce((sum, seconds) => sum + seconds)
    note(
      `CASA's tasks take ${inTasks.toFixed(2)} s, and recube's run ${measure.report.seconds.toFixed(2)} s, once started`,
    )
  }
}
