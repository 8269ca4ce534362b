// How values become colours.
import type { JSX } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import { COLORMAPS, type Colormap, colourise, TOP_LEVEL } from '../../../src/plots/colours.ts'
import type { ColourStretch } from '../../../src/plots/stretch.ts'
import { showError } from './api.ts'
import { Choice, Field } from './controls.tsx'

export interface Colours {
  readonly colormap: Colormap
  readonly stretch: ColourStretch
  readonly scope: 'all channels' | 'this channel' | 'fixed'
  /** For the scope 'fixed'. */
  readonly range?: Pair
}

const STRETCHES: readonly ColourStretch[] = ['linear', 'sqrt', 'asinh', 'log', 'square']

interface ColourBarProps {
  readonly colours: Colours
  /** The range of the picture that is on the screen. */
  readonly range: Pair
  readonly unit: string
  onChange(colours: Colours): void
}

export function ColourBar({ colours, range, unit, onChange }: ColourBarProps): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null)
  const { colormap, stretch, scope } = colours
  useEffect(() => {
    const levels = Uint8Array.from({ length: TOP_LEVEL + 1 }, (_, level) => level)
    canvas.current
      ?.getContext('2d')
      ?.putImageData(new ImageData(colourise(levels, levels.length, colormap), levels.length), 0, 0)
  }, [colormap])
  const end = (at: number): JSX.Element => (
    <Field
      class="number"
      label={at === 0 ? 'From' : 'to'}
      value={String(Number(range[at].toPrecision(4)))}
      onChange={(text) => {
        const [low, high] = range.map((value, which) => (which === at ? Number(text.trim() || Number.NaN) : value))
        if (Number.isFinite(high - low) && low < high) onChange({ ...colours, scope: 'fixed', range: [low, high] })
        else showError(new Error(`'${text}' cannot end the colour range. Give two numbers, the lower first.`))
      }}
    />
  )
  return (
    <div class="row">
      {end(0)}
      <canvas class="bar" ref={canvas} width={TOP_LEVEL + 1} height={1} />
      {end(1)}
      <span>{unit}</span>
      <Choice
        label="Range"
        value={scope}
        options={['all channels', 'this channel', 'fixed']}
        onChange={(scope) => onChange({ ...colours, scope, range })}
      />
      <Choice
        label="Stretch"
        value={stretch}
        options={STRETCHES}
        onChange={(stretch) => onChange({ ...colours, stretch })}
      />
      <Choice
        label="Colours"
        value={colormap}
        options={COLORMAPS}
        onChange={(colormap) => onChange({ ...colours, colormap })}
      />
    </div>
  )
}
