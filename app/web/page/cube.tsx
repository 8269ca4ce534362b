// The view of an image: its layers, channels and colours, the blink against an earlier run, and what is under the cursor.

import type { ComponentChildren, JSX } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import { isVelocityUnit } from '../../../src/units/pixel-unit.ts'
import type {
  ColourSurvey,
  ImageInfo,
  ImageLayer,
  PageState,
  PixelReading,
  RunDisplay,
  ShownRegion,
} from '../protocol.ts'
import { addressOf, checked, post, showError, useAnswer, useLatest } from './api.ts'
import { ColourBar, type Colours } from './colour-bar.tsx'
import { Choice } from './controls.tsx'
import { figure, formatTime } from './format.ts'
import { channelsOf, type DrawingOptions, MaskPanel } from './mask-panel.tsx'
import type { Outlined, Tile } from './paint.ts'
import { Sky } from './sky.tsx'
import { Spectrum } from './spectrum.tsx'

const BLINK_MILLISECONDS = 700

interface CubeProps {
  readonly state: PageState
  readonly layers: readonly ImageLayer[]
  readonly layer: ImageLayer
  /** What the side panel shows above the mask tools. */
  readonly children: ComponentChildren
  onLayer(name: string): void
}

/** The channel is held as a frequency, so that it stays in place when the spectral axis changes. */
function nearestChannel({ channels }: ImageInfo, frequency: number): number {
  const distance = (at: number): number => Math.abs(channels[at].frequency - frequency)
  return channels.reduce((best, _, at) => (distance(at) < distance(best) ? at : best), 0)
}

function useBlink(layer: ImageLayer, state: PageState): { id?: string; control: JSX.Element; caption: string } {
  const [run, setRun] = useState('')
  const [isAuto, setAuto] = useState(!matchMedia('(prefers-reduced-motion)').matches)
  const [isEarlier, setEarlier] = useState(false)
  const { answer, isCurrent } = useAnswer<RunDisplay>('run', run ? { id: run } : undefined)
  const other = isCurrent ? answer?.layers.find(({ name }) => name === layer.name) : undefined
  useEffect(() => {
    const timer = other && isAuto ? setInterval(() => setEarlier((was) => !was), BLINK_MILLISECONDS) : undefined
    return () => clearInterval(timer)
  }, [other?.id, isAuto])
  const runs = state.runs.map(({ id, started, label }) => [id, `${formatTime(started)} ${label}`] as const)
  const swap = (): void => {
    setAuto(false)
    setEarlier(!isEarlier)
  }
  const control = (
    <>
      <Choice label="Blink with" value={run} options={[['', 'nothing'], ...runs]} onChange={setRun} />
      {other && (
        <button type="button" onClick={swap}>
          Swap
        </button>
      )}
      {other && (
        <button type="button" aria-pressed={isAuto} onClick={() => setAuto(!isAuto)}>
          Auto
        </button>
      )}
    </>
  )
  const caption = !run || !isCurrent ? '' : other ? 'blink' : `That run has no ${layer.name}.`
  return { id: other && isEarlier ? other.id : undefined, control, caption }
}

function Readout({ tile, pixel, info }: { tile?: Tile; pixel?: Pair; info: ImageInfo }): JSX.Element {
  const isInside = tile?.question.grid === info.id && pixel && pixel[0] < info.nx && pixel[1] < info.ny
  const { id, grid, channel } = tile?.question ?? {}
  const reading = useLatest(
    isInside ? { id, grid, channel, x: pixel[0], y: pixel[1] } : undefined,
    async (question) => ({
      ...question,
      ...((await (await checked(fetch(addressOf('reading', question)))).json()) as PixelReading),
    }),
  )
  const value = reading && (reading.value === null ? 'blank' : `${figure(reading.value)} ${info.unit}`)
  return (
    <output class="readout" aria-label="Under the cursor">
      {isInside && reading
        ? `${value}  at pixel ${reading.x}, ${reading.y};  ${info.frame} ${reading.position.join(' ')}`
        : 'Point at the image for values, and click for a spectrum.'}
    </output>
  )
}

export function Cube({ state, layers, layer, children, onLayer }: CubeProps): JSX.Element {
  const [frequency, setFrequency] = useState<number>()
  const [chosen, setChosen] = useState<Record<string, Colours>>({})
  const [ranges, setRanges] = useState<Record<string, Pair>>({})
  const [tile, setTile] = useState<Tile>()
  const [pixel, setPixel] = useState<Pair>()
  const [probe, setProbe] = useState<Pair>()
  const [given, setDrawing] = useState<DrawingOptions>({
    tool: 'look',
    file: '',
    reach: 'this channel',
    range: '',
    excluded: false,
  })
  const drawing = state.masks.includes(given.file)
    ? given
    : { ...given, file: state.masks[0], tool: state.masks[0] ? given.tool : 'look' }
  const { answer: info, isCurrent } = useAnswer<ImageInfo>('image', { id: layer.id })
  const blink = useBlink(layer, state)
  const diverges = isVelocityUnit(info?.unit ?? '') && !layer.name.startsWith('moment 2')
  // The colours of the last run serve until the new picture is on the screen.
  const maySurvey = isCurrent && (!ranges[layer.name] || frequency === undefined || tile?.question.grid === layer.id)
  const survey = useAnswer<ColourSurvey>('survey', maySurvey ? { id: layer.id, diverges } : undefined)
  useEffect(() => {
    const { answer } = survey
    if (!answer || !survey.isCurrent || !info) return
    setRanges((old) => ({ ...old, [layer.name]: answer.range }))
    if (info.channels.length > 1) setFrequency((old) => old ?? info.channels[answer.brightest].frequency)
  }, [survey.answer, survey.isCurrent, layer.name])
  const { answer: regions = [] } = useAnswer<ShownRegion[]>(
    'regions',
    drawing.file && info ? { file: drawing.file, id: info.id } : undefined,
    state.serial,
  )

  const count = info?.channels.length ?? 1
  const channel = info && frequency !== undefined ? nearestChannel(info, frequency) : 0
  const go = (to: number): void =>
    setFrequency(count > 1 ? info?.channels[Math.max(0, Math.min(count - 1, to))].frequency : frequency)
  const colours = chosen[layer.name] ?? {
    colormap: diverges ? 'blue-red' : 'inferno',
    stretch: 'linear',
    scope: 'all channels',
  }
  const range = { 'all channels': ranges[layer.name], 'this channel': undefined, fixed: colours.range }[colours.scope]
  const isReady = isCurrent && ranges[layer.name] !== undefined
  const wanted = isReady
    ? { id: blink.id ?? layer.id, grid: layer.id, channel, stretch: colours.stretch, range }
    : undefined
  const outlines = regions
    .filter(({ channels }) => channels && channel >= channels[0] && channel <= channels[1])
    .map(({ outline, excluded }): Outlined => ({ points: outline, style: excluded ? 'cut' : 'mask' }))
  const draw = (points: readonly Pair[]): void => {
    try {
      const channels = count > 1 ? channelsOf(drawing, channel) : undefined
      post('mask/add', {
        file: drawing.file,
        id: info?.id,
        shape: { kind: drawing.tool, points, channels, excluded: drawing.excluded },
      })
    } catch (error) {
      showError(error)
    }
  }
  const fit = state.params.find(({ name }) => name === state.fitParam)
  const spot =
    info && (probe && probe[0] < info.nx && probe[1] < info.ny ? probe : ([info.nx >> 1, info.ny >> 1] as const))
  const isEarlier = tile !== undefined && tile.question.id !== tile.question.grid
  const badge = blink.caption === 'blink' ? (isEarlier ? 'earlier run' : 'present run') : blink.caption
  const age = layer.isOld && (state.status === 'failed' ? 'from the last good run' : 'from the run before')
  return (
    <>
      <aside>
        {children}
        {state.graph && <MaskPanel state={state} drawing={drawing} regions={regions} onChange={setDrawing} />}
      </aside>
      <main class="cube">
        <div class="row">
          <Choice label="Show" value={layer.name} options={layers.map(({ name }) => name)} onChange={onLayer} />
          <label class="grow">
            <span>Channel</span>
            <input
              type="range"
              aria-label="Channel"
              min={0}
              max={count - 1}
              value={channel}
              disabled={count < 2}
              onInput={(event) => go(Number(event.currentTarget.value))}
            />
            <output class="channel">{count > 1 ? `${channel}: ${info?.channels[channel].name}` : 'one plane'}</output>
          </label>
          {blink.control}
        </div>
        {info && spot && (
          <>
            <div class="stage">
              <Sky
                info={info}
                wanted={wanted}
                colormap={colours.colormap}
                tool={drawing.tool}
                outlines={outlines}
                probe={count > 1 ? spot : undefined}
                onTile={setTile}
                onPoint={setPixel}
                onProbe={setProbe}
                onDraw={draw}
                onStep={(by) => go(channel + by)}
              />
              <div class="badges">
                {[info.object, info.isUpright && 'north up, east left', age, badge].map(
                  (text) => text && <span key={text}>{text}</span>,
                )}
              </div>
            </div>
            <Readout tile={tile} pixel={pixel} info={info} />
            <ColourBar
              colours={colours}
              range={tile?.range ?? [0, 1]}
              unit={info.unit}
              onChange={(next) => setChosen({ ...chosen, [layer.name]: next })}
            />
            {count > 1 && (
              <Spectrum info={info} probe={spot} channel={channel} fit={fit && [fit.name, fit.value]} onChannel={go} />
            )}
          </>
        )}
      </main>
    </>
  )
}
