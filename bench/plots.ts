// plotms on large data.
import { dataSet } from './inputs.ts'
import { Workspace } from './measure.ts'
import { timeRow } from './table.ts'

export async function plots(): Promise<void> {
  const space = new Workspace({ vis: dataSet('large') }, 'plotms')
  timeRow('plotms of large, averaged as in the guide, cold', await space.run())
  timeRow(
    'every sample against uv distance',
    await space.run({ xaxis: 'uvdist', avgtime: '0', avgscan: 'false', avgantenna: 'false' }),
  )
}
