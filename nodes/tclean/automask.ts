// What the noise decides in a clean: its automatic masks, and the level that `nsigma` sets.

import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Automasking } from '../../src/imaging/automask/automasking.ts'
import { arrayShapeOf, chooseAutomasking, SETTING_NAMES } from '../../src/imaging/automask/automasking.ts'
import type { ArrayShape } from '../../src/imaging/automask/settings.ts'
import { selectedSets } from '../kit/blocks/observed.ts'
import type { SelectionTexts } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { parameterTable, type TcleanParameters } from './parameters.ts'
import { ROW_READS } from './setup.ts'

const arrayTask = defineTask({
  name: 'tclean.array',
  ...parameterTable,
  reads: ROW_READS,
  describe(vis: Vis, selection, context): ArrayShape {
    // The selection may hold a cont.dat, which `select` takes too.
    return arrayShapeOf(selectedSets(vis, 'tclean', selection as SelectionTexts, context))
  },
})

const automaskTask = defineTask({
  name: 'tclean.automask',
  version: 2,
  ...parameterTable,
  reads: ['usemask', 'pbmask', 'pblimit', 'specmode', 'nsigma', 'automask', 'verbose', ...SETTING_NAMES],
  describe({ array }: { array: ArrayShape | null }, options, context): Automasking {
    const { work } = context
    const chosen = chooseAutomasking(options, array, work.warn.bind(work), work.note.bind(work))
    for (const [name, value] of Object.entries(chosen?.settings ?? {})) context.canonical(name, value)
    return chosen
  },
})

/** A graph that gives none of these parameters gets no node for them. */
export function automaskingOf(vis: Lazy<Vis>, options: TcleanParameters): Handle<Automasking> | null {
  const names = ['usemask', 'nsigma', 'automask', 'verbose', ...SETTING_NAMES] as const
  if (names.every((name) => options[name] === undefined)) return null
  return automaskTask({ array: options.automask === undefined ? null : arrayTask(vis, options) }, options)
}
