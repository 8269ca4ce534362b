import { takeCorrelations } from '../../../src/vis/selection/take-correlations.ts'
import { readSource } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { Source } from '../../kit/blocks/vis.ts'

const correlationsStep = blockView({
  name: 'correlations',
  version: 1,
  read: ([source], places: readonly number[], work) => takeCorrelations(readSource(work, source), places),
})

/** A source with only the correlations at these places. All of them leave it as it is, so that its keys do not change. */
export function withCorrelations(source: Source, places: readonly number[], all: number): Source {
  return places.length === all ? source : correlationsStep(source, places)
}
