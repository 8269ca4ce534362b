// A chart of values by channel. A click or a drag on it goes to a channel, unless its owner takes the drag.
import { ticks } from 'd3-array'
import type { ComponentChildren, JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { ChannelAxis } from '../protocol.ts'
import { figure } from './format.ts'
import type { Mark } from './mark.ts'
import { useSize } from './size.ts'

/** The channels of the image `id`, and the one that is chosen. */
export interface ChannelControl {
  readonly axis: ChannelAxis
  readonly id: string
  /** False while those of a newer image are on their way. */
  readonly isCurrent: boolean
  readonly channel: number
  go(channel: number): void
}

interface ChartProps {
  readonly title: string
  readonly unit: string
  readonly mark?: Mark
  readonly slider: ChannelControl
  /** By the class that each is drawn with. One that has not a value for each channel is left out. */
  readonly curves: Readonly<Record<string, readonly (number | null)[]>>
  /** The channels to shade, by class. */
  readonly bands: Readonly<Record<string, readonly boolean[]>>
  /** Controls beside the title. */
  readonly children?: ComponentChildren
  /** Is given the first and last channel of a drag, which then goes to no channel. */
  onDrag?(first: number, last: number): void
}

const [LEFT, RIGHT, TOP, BOTTOM] = [62, 10, 4, 31]

export function Chart({ title, unit, mark, slider, curves, bands, children, onDrag }: ChartProps): JSX.Element {
  const frame = useRef<HTMLDivElement>(null)
  const [[width, height], [drag, setDrag]] = [useSize(frame), useState<Pair>()]
  const { channels, label } = slider.axis
  const [count, first, last] = [channels.length, channels[0].value, channels[channels.length - 1].value]
  const [inner, floor] = [width - LEFT - RIGHT, height - BOTTOM]
  const xOf = (at: number): number => LEFT + (inner * (first <= last ? at + 0.5 : count - 0.5 - at)) / count
  const channelAt = ({ clientX }: PointerEvent): number => {
    const place = Math.floor((count * (clientX - (frame.current?.getBoundingClientRect().left ?? 0) - LEFT)) / inner)
    return Math.max(0, Math.min(count - 1, first <= last ? place : count - 1 - place))
  }
  const whole = Object.entries(curves).filter(([, { length }]) => length === count)
  const known = [0, ...whole.flatMap(([, values]) => values.filter((value) => value !== null))]
  const [low, high] = [Math.min(...known), Math.max(...known) || (Math.min(...known) ? 0 : 1)]
  const yOf = (value: number): number => floor - 4 - ((floor - TOP - 8) * (value - low)) / (high - low)
  const steps = (values: readonly (number | null)[]): string =>
    values
      .map((value, at) =>
        value === null
          ? ''
          : `${(values[at - 1] ?? null) === null ? 'M' : 'L'}${xOf(at - 0.5)} ${yOf(value)}H${xOf(at + 0.5)}`,
      )
      .join('')
  const band = (from: number, to: number): string =>
    `M${xOf(from - 0.5)} ${TOP}H${xOf(to + 0.5)}V${floor}H${xOf(from - 0.5)}z`

  function move(event: PointerEvent, from: number): void {
    setDrag([from, channelAt(event)])
    if (!onDrag) slider.go(channelAt(event))
  }

  return (
    <div class="chart" data-mark={mark?.kind}>
      <div class="row spread nowrap">
        <span class="title" title={mark?.text}>
          {mark && <b>{mark.kind === 'old' ? 'Old. ' : 'Loading. '}</b>}
          {title}
        </span>
        {children}
      </div>
      <div class="plot" ref={frame}>
        {height > 0 && (
          <svg
            role="img"
            aria-label={title}
            width={width}
            height={height}
            onPointerDown={(event) => {
              if (event.button !== 0) return
              event.currentTarget.setPointerCapture(event.pointerId)
              move(event, channelAt(event))
            }}
            onPointerMove={(event) => drag && move(event, drag[0])}
            onPointerCancel={() => setDrag(undefined)}
            onPointerUp={() => {
              setDrag(undefined)
              if (drag) onDrag?.(Math.min(...drag), Math.max(...drag))
            }}
          >
            {Object.entries(bands).map(([kind, all]) => (
              <path
                key={kind}
                class={kind}
                d={all.length === count ? all.map((is, at) => (is ? band(at, at) : '')).join('') : ''}
              />
            ))}
            {drag && onDrag && <path class="dragged" d={band(Math.min(...drag), Math.max(...drag))} />}
            <path class="axis frame" d={`M${LEFT} ${TOP}V${floor}H${LEFT + inner}M${LEFT} ${yOf(0)}h${inner}`} />
            {ticks(Math.min(first, last), Math.max(first, last), inner / 80).map((value) => (
              <g key={value} transform={`translate(${xOf(((value - first) / (last - first)) * (count - 1))} ${floor})`}>
                <path class="axis" d="M0 0v4" />
                <text y={15} text-anchor="middle">
                  {figure(value, 10)}
                </text>
              </g>
            ))}
            {ticks(low, high, 3).map((value) => (
              <text key={value} x={LEFT - 5} y={yOf(value) + 4} text-anchor="end">
                {figure(value)}
              </text>
            ))}
            <text x={LEFT + inner / 2} y={height - 3} text-anchor="middle">
              {label}
            </text>
            <text transform={`translate(10 ${(TOP + floor) / 2}) rotate(-90)`} text-anchor="middle">
              {unit}
            </text>
            <path class="here" d={`M${xOf(slider.channel)} ${TOP}V${floor}`} />
            {whole.map(([kind, values]) => (
              <path key={kind} class={kind} d={steps(values)} />
            ))}
          </svg>
        )}
      </div>
    </div>
  )
}
