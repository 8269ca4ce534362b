// The spectrum of a pixel or a region, with the channels of the continuum fit, which can be changed on it.
import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { SpectrumValues } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import { type ChannelControl, Chart } from './chart.tsx'
import { wholeOf } from './choices.ts'
import { link } from './link.ts'
import { markOf, type Showing } from './mark.ts'
import { Button } from './widgets.tsx'

interface SpectrumProps {
  readonly showing: Showing
  readonly slider: ChannelControl
  /** The image whose pixel `probe` is. */
  readonly grid: string
  readonly probe: Pair
  readonly measured?: string
}

export function Spectrum({ showing, slider, grid, probe, measured }: SpectrumProps): JSX.Element {
  const { state, clean, along } = showing
  /** Whether a drag adds channels to the fit or takes them out. Without it, a drag changes only the channel on show. */
  const [adds, setAdds] = useState<boolean>()
  const id = wholeOf(along)?.id
  const title = `${measured ? 'Region' : `Pixel ${probe.join(', ')}`} of ${along?.name}`
  const question = id ? { id, title, ...(measured ? { crtf: measured } : { grid, pixel: probe }) } : undefined
  const spectrum = useAnswer<SpectrumValues, { id: string; title: string }>(
    measured ? 'region-spectrum' : 'spectrum',
    question,
  )
  const fit = state.params.find(({ name }) => name === clean?.fitParam)
  const fitted = useAnswer<boolean[]>('fitted', fit && { clean: clean?.name, id: slider.id, fitspw: fit.value })
  const { last } = spectrum

  const change = (first: number, last: number): void => {
    link.send({ type: 'fit', clean: clean?.name ?? '', id: slider.id, first, last, isFitted: adds === true })
    setAdds(undefined)
  }
  const mode = (value: boolean, name: string, hint: string): JSX.Element => (
    <Button
      aria-pressed={adds === value}
      title={`Then click or drag over the channels to ${hint}`}
      onClick={() => setAdds(adds === value ? undefined : value)}
    >
      {name}
    </Button>
  )
  return (
    <Chart
      title={
        adds === undefined ? (last?.question.title ?? title) : `Drag over the channels to ${adds ? 'fit' : 'leave out'}`
      }
      unit={last?.answer.unit ?? ''}
      mark={markOf(showing, spectrum, last ? [last.question.id] : [])}
      slider={slider}
      curves={{ curve: last?.answer.values ?? [] }}
      bands={{ fitted: (!fitted.refusal && fitted.last?.answer) || [] }}
      onDrag={fit && adds !== undefined ? change : undefined}
    >
      {fit && (
        <div class="buttons">
          <span class="key">{fit.name}</span>
          {mode(true, 'Add', 'fit')}
          {mode(false, 'Cut', 'leave out')}
        </div>
      )}
    </Chart>
  )
}
