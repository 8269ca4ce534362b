// The spectrum of one pixel. A click goes to a channel, and a drag changes fitspw.
import { ticks } from 'd3-array'
import type { JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { ImageInfo, PixelSpectrum } from '../protocol.ts'
import { post, useAnswer } from './api.ts'
import { figure } from './format.ts'
import { useSize } from './size.ts'

interface SpectrumProps {
  readonly info: ImageInfo
  readonly probe: Pair
  readonly channel: number
  /** The name and the value of the param that a drag changes. */
  readonly fit?: readonly [string, string]
  onChannel(channel: number): void
}

const [LEFT, RIGHT, TOP, BOTTOM] = [64, 12, 20, 34]

export function Spectrum({ info, probe, channel, fit, onChannel }: SpectrumProps): JSX.Element {
  const frame = useRef<HTMLDivElement>(null)
  const [width, height] = useSize(frame)
  const [drag, setDrag] = useState<Pair>()
  const { answer, isCurrent } = useAnswer<PixelSpectrum>(
    'spectrum',
    { id: info.id, x: probe[0], y: probe[1] },
    fit?.[1],
  )
  const count = info.channels.length
  const { values = [], fitted = [] } = answer?.values.length === count ? answer : {}
  const [first, last] = [info.channels[0].value, info.channels[count - 1].value]
  const [inner, floor] = [width - LEFT - RIGHT, height - BOTTOM]
  const xOf = (at: number): number => LEFT + (inner * (first <= last ? at + 0.5 : count - 0.5 - at)) / count
  const channelAt = ({ clientX }: PointerEvent): number => {
    const place = Math.floor((count * (clientX - (frame.current?.getBoundingClientRect().left ?? 0) - LEFT)) / inner)
    return Math.max(0, Math.min(count - 1, first <= last ? place : count - 1 - place))
  }
  const known = [0, ...values.filter((value) => value !== null)]
  const [low, high] = [Math.min(...known), Math.max(...known) || (Math.min(...known) ? 0 : 1)]
  const yOf = (value: number): number => floor - 4 - ((floor - TOP - 8) * (value - low)) / (high - low)
  const steps = values.map((value, at) =>
    value === null
      ? ''
      : `${(values[at - 1] ?? null) === null ? 'M' : 'L'}${xOf(at - 0.5)} ${yOf(value)}H${xOf(at + 0.5)}`,
  )
  const band = (from: number, to: number): string =>
    `M${xOf(from - 0.5)} ${TOP}H${xOf(to + 0.5)}V${floor}H${xOf(from - 0.5)}z`
  const ends = drag && [Math.min(...drag), Math.max(...drag)]

  function release(): void {
    setDrag(undefined)
    if (!drag || !ends) return
    if (!fit || drag[0] === drag[1]) onChannel(drag[1])
    else post('fit', { id: info.id, first: ends[0], last: ends[1], isFitted: !fitted[drag[0]] })
  }

  const hint = fit ? `. Shaded: ${fit[0]}. Drag from outside it to add channels, or from inside to take them out.` : ''
  return (
    <div class="spectrum" ref={frame}>
      {height > 0 && (
        <svg
          role="img"
          aria-label={`Spectrum at pixel ${probe.join(', ')}`}
          aria-busy={!isCurrent}
          width={width}
          height={height}
          onPointerDown={(event) => {
            event.currentTarget.setPointerCapture(event.pointerId)
            setDrag([channelAt(event), channelAt(event)])
          }}
          onPointerMove={(event) => drag && setDrag([drag[0], channelAt(event)])}
          onPointerUp={release}
        >
          <text x={LEFT} y={13} class="quiet">
            Pixel {probe.join(', ')}
            {isCurrent ? hint : ': reading…'}
          </text>
          <path class="fitted" d={fitted.map((is, at) => (is ? band(at, at) : '')).join('')} />
          {ends && fit && <path class="dragged" d={band(ends[0], ends[1])} />}
          <path class="axis" d={`M${LEFT} ${TOP}V${floor}H${LEFT + inner}M${LEFT} ${yOf(0)}h${inner}`} />
          {ticks(Math.min(first, last), Math.max(first, last), inner / 90).map((value) => {
            const x = xOf(((value - first) / (last - first)) * (count - 1))
            return (
              <g key={value}>
                <path class="axis" d={`M${x} ${floor}v4`} />
                <text x={x} y={floor + 16} text-anchor="middle">
                  {figure(value, 10)}
                </text>
              </g>
            )
          })}
          {ticks(low, high, 3).map((value) => (
            <text key={value} x={LEFT - 5} y={yOf(value) + 4} text-anchor="end">
              {figure(value)}
            </text>
          ))}
          <text x={LEFT + inner / 2} y={height - 3} text-anchor="middle">
            {info.spectralLabel}
          </text>
          <text transform={`translate(12 ${(TOP + floor) / 2}) rotate(-90)`} text-anchor="middle">
            {info.unit}
          </text>
          <path class="here" d={`M${xOf(channel)} ${TOP}V${floor}`} />
          <path class="curve" d={steps.join('')} />
        </svg>
      )}
    </div>
  )
}
