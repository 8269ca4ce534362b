// How the values of the product on show become colours.
import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import { COLORMAPS } from '../../../src/plots/colours.ts'
import type { ColourStretch } from '../../../src/plots/stretch.ts'
import type { Colours } from './choices.ts'
import { Choice, Field } from './widgets.tsx'

const STRETCHES: readonly ColourStretch[] = ['linear', 'sqrt', 'asinh', 'log', 'square']

interface ColourProps {
  readonly colours: Colours
  /** The range of the picture that is on the screen. */
  readonly drawn: Pair
  onChange(colours: Colours): void
}

export function ColourControls({ colours, drawn, onChange }: ColourProps): JSX.Element {
  const [fault, setFault] = useState('')
  const { colormap, stretch, scope } = colours
  const [low, high] = drawn.map((end) => Number(end.toPrecision(4)))
  const range: Pair = (scope === 'fixed' && colours.range) || (low < high ? [low, high] : drawn)
  const change = (part: Partial<Colours>): void => {
    setFault('')
    onChange({ ...colours, ...part })
  }
  const end = (at: number): JSX.Element => (
    <Field
      label={at === 0 ? 'From' : 'to'}
      value={String(range[at])}
      columns={12}
      onChange={(text) => {
        const [low, high] = range.with(at, Number(text.trim().replace('\u2212', '-') || Number.NaN))
        if (Number.isFinite(high - low) && low < high) change({ scope: 'fixed', range: [low, high] })
        else setFault(`'${text}' cannot end the range. Give two numbers, the lower first.`)
      }}
    />
  )
  return (
    <div class="row">
      <Choice
        label="Range"
        value={scope}
        options={['all channels', 'this channel', 'fixed']}
        onChange={(scope) => change({ scope, range })}
      />
      {end(0)}
      {end(1)}
      <Choice label="Stretch" value={stretch} options={STRETCHES} onChange={(stretch) => change({ stretch })} />
      <Choice label="Colours" value={colormap} options={COLORMAPS} onChange={(colormap) => change({ colormap })} />
      {fault && (
        <p class="warning" role="alert">
          {fault}
        </p>
      )}
    </div>
  )
}
