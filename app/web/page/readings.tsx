// Numbers of the picture that is drawn: those under the cursor, and those of a region.
import type { JSX } from 'preact'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { PixelReading, RegionStatistics, Scene } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import type { Choose } from './choices.ts'
import { figure } from './format.ts'
import type { Mark } from './mark.ts'
import { sideOf } from './paint.ts'
import { CopyButton } from './run-panels.tsx'
import { Button } from './widgets.tsx'

interface Drawn {
  readonly scene?: Scene
  /** Whether the run that is blinked with is in sight. */
  readonly isOther: boolean
}

export function Readout({ scene, isOther, pixel }: Drawn & { pixel?: Pair }): JSX.Element {
  const panels = scene?.panels.map((panel) => sideOf(panel, isOther)).filter(({ id }) => id) ?? []
  const planes = { ids: panels.map(({ id }) => id), grid: scene?.grid.id, frequency: scene?.frequency }
  const isInside = scene && pixel && panels.length > 0 && pixel[0] < scene.grid.nx && pixel[1] < scene.grid.ny
  const { last } = useAnswer<PixelReading, { pixel: Pair }>(
    'reading',
    isInside ? { ...planes, pixel } : undefined,
    true,
  )
  // The cursor may have moved on, since the pixel is named. The planes must be those that are drawn.
  const isOfThese = last && JSON.stringify({ ...planes, pixel: last.question.pixel }) === JSON.stringify(last.question)
  const values = panels.map(({ unit }, at) => {
    const value = last?.answer.values[at] ?? null
    return value === null ? 'blank' : `${figure(value)} ${unit}`
  })
  return (
    <output class="readout" aria-label="Under the cursor">
      {isOfThese
        ? `${values.join(',  ')}  at pixel ${last.question.pixel.join(', ')};  ${scene?.frame} ${last.answer.position.join(' ')}`
        : !isInside && 'Point at the image for values.'}
    </output>
  )
}

const ROWS: Readonly<Record<string, (statistics: RegionStatistics) => string>> = {
  flux: ({ flux }) => (flux ? `${figure(flux.value)} ${flux.unit}` : ''),
  max: ({ max }) => figure(max),
  min: ({ min }) => figure(min),
  mean: ({ mean }) => figure(mean),
  sigma: ({ sigma }) => figure(sigma),
  rms: ({ rms }) => figure(rms),
  npts: ({ count }) => String(count),
}

export function Statistics({
  scene,
  isOther,
  mark,
  crtf,
  choose,
}: Drawn & { mark?: Mark; crtf: string; choose: Choose }): JSX.Element {
  const panels = scene?.panels.map((panel) => sideOf(panel, isOther)) ?? []
  return (
    <div class="statistics" data-mark={mark?.kind}>
      <div class="buttons">
        <CopyButton text={crtf}>Copy region</CopyButton>
        <Button onClick={() => choose({ measured: undefined })}>Clear</Button>
      </div>
      <table aria-label="Statistics of the region">
        <tbody>
          <tr>
            <td />
            {panels.map(({ product, unit }) => (
              <th key={product} title={unit}>
                {product}
              </th>
            ))}
          </tr>
          {Object.entries(ROWS).map(([name, textOf]) => (
            <tr key={name}>
              <th>{name}</th>
              {panels.map(({ product, statistics }) => (
                <td key={product}>{statistics ? textOf(statistics) : '–'}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}
