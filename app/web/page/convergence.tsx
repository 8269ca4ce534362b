// Each plane's peak residual within its mask, against the level that its clean was to reach.
import type { JSX } from 'preact'
import type { Convergence } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import { type ChannelControl, Chart } from './chart.tsx'
import { figure } from './format.ts'
import { markOf, type Showing } from './mark.ts'

/** The ways to stop that leave a plane short of its goal. */
const SHORT: Readonly<Record<string, string>> = {
  niter: 'out of niter',
  nmajor: 'out of nmajor',
  stalled: 'stalled',
  diverged: 'diverged',
}

const inMilli = (janskys: number): number => 1000 * janskys

export function ConvergenceChart({ showing, slider }: { showing: Showing; slider?: ChannelControl }): JSX.Element {
  const id = showing.clean?.outcome?.id
  const answered = useAnswer<Convergence, { id: string }>('convergence', id ? { id } : undefined)
  const { answer: planes = [], question } = answered.last ?? {}
  const mark = markOf(showing, answered, question ? [question.id] : [])
  const plane = planes[slider?.channel ?? 0]
  const how = plane && (plane.stop === 'mask' ? 'no mask' : SHORT[plane.stop])
  const figures = plane && `${figure(inMilli(plane.peak), 3)}, threshold ${figure(inMilli(plane.goal), 3)}`
  if (!slider) {
    return (
      <p class="chart" data-mark={mark?.kind}>
        {planes.length === 1 &&
          plane &&
          `${mark ? `${mark.text}. ` : ''}Peak residual ${figures} mJy/beam${how ? `: ${how}` : ''}.`}
      </p>
    )
  }
  return (
    <Chart
      title={`Peak residual${figures ? ` ${figures}` : ''}${how ? `: ${how}` : ''}`}
      unit="mJy/beam"
      mark={mark}
      slider={slider}
      curves={{
        goal: planes.map((one) => one && inMilli(one.goal)),
        curve: planes.map((one) => (one && one.stop !== 'mask' ? inMilli(one.peak) : null)),
      }}
      bands={{ short: planes.map((one) => !!one && one.stop in SHORT) }}
    />
  )
}
