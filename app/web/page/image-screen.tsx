// The Image screen: one clean's products, their channels, and what is measured of them.
import type { ComponentChildren, JSX } from 'preact'
import { useRef, useState } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { DrawnRegion } from '../../../src/image/regions/write-crtf.ts'
import type { ChannelAxis, Product } from '../protocol.ts'
import { nearestChannel, Viewport, WHOLE } from '../viewport.ts'
import { useAnswer } from './answer.ts'
import type { ChannelControl } from './chart.tsx'
import { type Choices, type Choose, coloursOf, productIn, productKey } from './choices.ts'
import { ColourControls } from './colour-controls.tsx'
import { ComparePanel, useBlink } from './compare-panel.tsx'
import { ConvergenceChart } from './convergence.tsx'
import { DrawPanel, purposeOf, rangeIn } from './draw-panel.tsx'
import { addressOf, ask, link } from './link.ts'
import { LOADING, type Showing } from './mark.ts'
import { usePicture } from './picture.ts'
import { Readout, Statistics } from './readings.tsx'
import { useSize } from './size.ts'
import { panelSize, Sky } from './sky.tsx'
import { Spectrum } from './spectrum.tsx'
import { Check, Choice, ZoomButtons } from './widgets.tsx'

export interface ScreenProps {
  readonly showing: Showing
  readonly choices: Choices
  readonly choose: Choose
  /** What the side panel has above and below the screen's own tools. */
  readonly above: ComponentChildren
  readonly below: ComponentChildren
}

/** A product's channels. Those of its last image serve until the next one's have come. */
function useChannels({ showing, choices, choose }: ScreenProps, product?: Product): ChannelControl | undefined {
  const { clean, frequency, isPinned } = showing
  const key = productKey(clean?.name ?? '', product?.name ?? '')
  const question = product && product.images[0].planes > 1 ? { key, id: product.images[0].id } : undefined
  const { last, answer } = useAnswer<ChannelAxis, { key: string; id: string }>('axis', question)
  if (!clean || last?.question.key !== key) return undefined
  const { channels } = last.answer
  const go = (to: number): void => {
    const { frequency } = channels[Math.max(0, Math.min(channels.length - 1, to))]
    if (!isPinned) choose({ frequencies: { ...choices.frequencies, [clean.name]: frequency } })
  }
  return {
    axis: last.answer,
    id: last.question.id,
    isCurrent: !!answer,
    channel: nearestChannel(channels, frequency),
    go,
  }
}

function Toolbar({ showing, choices, choose, slider }: ScreenProps & { slider?: ChannelControl }): JSX.Element {
  const { cleans, clean, product, along, isPinned } = showing
  const products = clean?.products.map(
    ({ name, files }) => [name, files.length > 0 ? `${name} → ${files.join(', ')}` : name] as const,
  )
  return (
    <div class="row toolbar">
      <Choice
        label="Clean"
        value={clean?.name ?? ''}
        options={cleans.map(({ name }) => name)}
        onChange={(clean) => choose({ clean, probe: undefined })}
      />
      <Choice
        label="Show"
        value={product?.name ?? ''}
        options={products ?? []}
        onChange={(product) => choose({ clean: clean?.name, product })}
      />
      {productIn(clean, 'residual') && productIn(clean, 'model') && (
        <Check
          label="Side by side"
          value={choices.isSideBySide}
          onChange={(isSideBySide) => choose({ isSideBySide })}
        />
      )}
      <label class="grow">
        <input
          type="range"
          aria-label="Channel"
          min={0}
          max={(slider?.axis.channels.length ?? 1) - 1}
          value={slider?.channel ?? 0}
          disabled={!slider || isPinned}
          onInput={(event) => slider?.go(Number(event.currentTarget.value))}
        />
        <output class="channel">
          {slider
            ? `${slider.channel}: ${slider.axis.channels[slider.channel].name}`
            : !along && product && 'one plane'}
        </output>
      </label>
    </div>
  )
}

export function ImageScreen(props: ScreenProps): JSX.Element {
  const { showing, choices, choose, above, below } = props
  const { state, clean, product, panels, cube, along, file } = showing
  const stage = useRef<HTMLDivElement>(null)
  const [room, [pixel, setPixel]] = [useSize(stage), useState<Pair>()]
  const blink = useBlink(showing, choices)
  const picture = usePicture(showing, choices, choose, blink, panelSize(room, panels.length))
  const [slider, ofClean] = [useChannels(props, along), useChannels(props, cube)]
  const { scene, request } = picture
  const mark = picture.mark ?? (along && !slider?.isCurrent ? LOADING : undefined)
  const port = scene && new Viewport(scene.grid, panelSize(room, scene.panels.length), choices.view)

  function draw(kind: DrawnRegion['kind'], points: readonly Pair[]): void {
    const purpose = purposeOf(showing, choices)
    if (!scene || !picture.isInPlace || (purpose !== 'measure' && !ofClean && cube?.images[0].planes !== 1)) {
      link.tell('The picture was still loading, so the shape was not taken. Draw it again.')
      return
    }
    const [grid, shape] = [scene.grid.id, { kind, points, excluded: purpose === 'erase' }]
    if (purpose === 'measure' || !file || !cube) {
      ask<string>(addressOf('crtf', { grid, shape })).then(
        (measured) => choose({ measured }),
        ({ message }) => link.tell(message),
      )
      return
    }
    const here = ofClean && ([ofClean.channel, ofClean.channel] as const)
    const channels =
      here && { 'this channel': here, 'a range': rangeIn(choices.range), 'all channels': undefined }[choices.reach]
    if (typeof channels === 'string') link.tell(`The shape was not taken. ${channels}`)
    else link.send({ type: 'draw', file, grid, cube: ofClean?.id ?? cube.images[0].id, shape: { ...shape, channels } })
  }

  const { nx = 0, ny = 0 } = scene?.grid ?? {}
  const probe: Pair =
    choices.probe && choices.probe[0] < nx && choices.probe[1] < ny ? choices.probe : [nx >> 1, ny >> 1]
  const drawn = scene?.panels.find((panel) => panel.product === product?.name)
  const isOther = blink.isOther && request?.blink !== undefined
  return (
    <div class="body">
      <aside>
        {above}
        <ComparePanel showing={showing} choices={choices} blink={blink} legend={scene?.legend} choose={choose} />
        <DrawPanel
          {...{ showing, choices, choose }}
          channel={ofClean?.channel === slider?.channel ? undefined : ofClean?.channel}
        />
        {below}
      </aside>
      <main>
        <Toolbar {...props} slider={slider} />
        <div class="stage" ref={stage} data-mark={mark?.kind}>
          {scene && request && port ? (
            <Sky
              {...{ scene, request, port, isOther, choose }}
              tool={choices.tool}
              chosen={product?.name}
              probe={along && !choices.measured ? probe : undefined}
              onPoint={setPixel}
              onDraw={draw}
              onStep={(by) => slider?.go(slider.channel + by)}
            />
          ) : (
            !product && (
              <p class="quiet">
                {state.status === 'running' ? 'The first image is on its way.' : 'This run has no image.'}
              </p>
            )
          )}
          <div class="badges">
            {mark && <output class={`mark ${mark.kind}`}>{mark.text}</output>}
            {!mark && picture.isEarly && <span>Computed first. It is final unless niter runs out.</span>}
          </div>
        </div>
        <div class="row spread nowrap">
          <Readout scene={scene} isOther={isOther} pixel={pixel} />
          <ZoomButtons
            onZoom={(factor) =>
              port && choose({ view: port.zoomed(factor, port.toImage([port.size[0] / 2, port.size[1] / 2])) })
            }
            onFit={() => choose({ view: WHOLE })}
          />
        </div>
        {clean && product && (
          <ColourControls
            key={productKey(clean.name, product.name)}
            colours={coloursOf(choices, clean.name, product)}
            drawn={drawn?.range ?? [0, 1]}
            onChange={(next) =>
              choose({ colours: { ...choices.colours, [productKey(clean.name, product.name)]: next } })
            }
          />
        )}
        <div class={along || choices.measured ? 'charts tall' : 'charts'}>
          {slider && scene && (
            <Spectrum
              showing={showing}
              slider={slider}
              grid={scene.grid.id}
              probe={probe}
              measured={choices.measured}
            />
          )}
          {clean?.outcome && <ConvergenceChart key={clean.name} showing={showing} slider={ofClean} />}
          {choices.measured && (
            <Statistics scene={scene} isOther={isOther} mark={mark} crtf={choices.measured} choose={choose} />
          )}
        </div>
      </main>
    </div>
  )
}
