// Selecting, averaging and exporting, each from the input to a file that CASA can read.
import { join } from 'node:path'
import { dataSet, PEERS, peer } from './inputs.ts'
import { type ParamValues, repeat, Workspace } from './measure.ts'
import { atLeast, atMost, note, timeRow } from './table.ts'

/** The cases, by their names in conformance/peers.py. */
const ROUTES: Readonly<Record<string, readonly [graph: string, settings: ParamValues]>> = {
  copy: ['split', {}],
  select: ['split', { antenna: '0~19&', uvrange: '>50m' }],
  channels: ['split', { width: 8 }],
  times: ['split', { timebin: '30s' }],
  uvfits: ['uvfits', {}],
}

export async function visibilities(): Promise<void> {
  const vis = dataSet('line')
  for (const [route, [graph, settings]] of Object.entries(ROUTES)) {
    const casa = peer(route, vis)
    timeRow(`CASA: ${route}`, casa)
    const fresh = (): Workspace => new Workspace({ vis, ...settings }, graph)
    const checked = fresh()
    await checked.run()
    note(`against CASA: ${checked.check('rows', join(PEERS, route))}`)
    const measure = await repeat(() => fresh().run())
    timeRow(route, measure)
    atLeast('times faster than CASA', casa.seconds / measure.seconds, 3)
    const [inTask] = Object.values(casa.tasks)
    note(`${(inTask / measure.seconds).toFixed(1)} times faster than CASA's task, leaving out CASA's start`)
  }
  const large = dataSet('large')
  for (const [route, [graph, settings]] of Object.entries(ROUTES)) {
    const measure = await new Workspace({ vis: large, ...settings }, graph).run({}, ['--memory', '768MB'])
    timeRow(`${route} on large, with --memory 768MB`, measure)
    atMost('GB of memory', measure.peakBytes / 1e9, 0.768)
  }
}
