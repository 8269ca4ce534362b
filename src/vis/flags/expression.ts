import { ParameterError } from '../../errors.ts'
import { parseCorrelations } from '../selection/correlation.ts'
import { type ClipMeasure, MEASURES } from './clip.ts'

export interface CorrelationExpression {
  /** What a clip tests. Absent if the text does not say. */
  readonly measure?: ClipMeasure
  /** As selection text. */
  readonly correlations: string
}

const PREFIX = new RegExp(`\\b(${MEASURES.join('|')})[_ ]`, 'gi')

/** flagdata's `correlation`: 'XX,YY', 'ABS_ALL' or 'REAL_RR,LL'. */
export function parseExpression(text: string): CorrelationExpression {
  const [measure, other] = new Set([...text.matchAll(PREFIX)].map(([, name]) => name.toUpperCase() as ClipMeasure))
  if (other) throw new ParameterError(`It has both ${measure} and ${other}. Call flagdata once for each.`)
  const names = parseCorrelations(text.replace(PREFIX, ''))
  if (names.includes('WVR')) throw new ParameterError("recube cannot tell a radiometer's rows. Select them with spw.")
  return { measure, correlations: names.includes('ALL') ? '' : names.join() }
}
