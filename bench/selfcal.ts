// The self-calibration guide's whole sequence: examples/selfcal.ts beside the same steps in CASA.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { dataSet, PEERS, peer } from './inputs.ts'
import { repeat, Workspace } from './measure.ts'
import { atLeast, note, timeRow } from './table.ts'

export async function selfcal(): Promise<void> {
  const vis = dataSet('selfcal')
  const casa = peer('selfcal', vis)
  timeRow("CASA, by the self-calibration guide's steps", casa)
  let space = new Workspace({})
  const cold = await repeat(() => {
    space = new Workspace({ vis, field: 'Disk', refant: 'DA41' }, '../../examples/selfcal')
    // CASA's side draws nothing.
    const graph = join(space.folder, 'graph.ts')
    writeFileSync(graph, readFileSync(graph, 'utf8').replace(/^ *exportpng\(.*\n/m, ''))
    return space.run()
  })
  note(`against CASA: ${space.check('selfcal', join(PEERS, 'selfcal'))}`)
  timeRow('the same steps, cold', cold)
  atLeast('times faster than CASA', casa.seconds / cold.seconds, 30)
  timeRow('with another interval in round 3', await space.run({ solint3: '12.1s' }))
}
