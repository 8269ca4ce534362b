// What the examples share: simulated data, unless a MeasurementSet is named with --set vis=PATH.
import { defineNode, type Handle, listobs, param, readVis, scienceWindows, split, type Vis } from 'recube'

const targetField = defineNode({
  name: 'target',
  run({ listing, field }): string {
    const scans: { fieldName: string; intents: string[] }[] = listing.scans
    return field || (scans.find(({ intents }) => intents.join().includes('TARGET')) ?? scans[0]).fieldName
  },
})

/** The science windows of the first target, or of --set field=NAME. They are numbered from 0. */
export function scienceData(simulated: () => Handle<Vis>): Handle<Vis> {
  const observed = defineNode({ name: 'observed', run: (path) => (path ? readVis(path) : simulated()) })
  const vis = observed(param('vis', ''))
  const field = targetField({ listing: listobs(vis), field: param('field', '') })
  return split(vis, { field, spw: scienceWindows(vis, { field }) })
}

/** With combine: 'spw', each window takes the solutions filed under the first of its execution, as in [0, 0, 2, 2]. */
export const spwmapOf = defineNode({ name: 'spwmap', run: (summary): number[] => summary.spwmap })
