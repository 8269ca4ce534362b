// From the choices to the picture: what is asked of the server, what it last sent, and whether the two agree.
import { useLayoutEffect } from 'preact/hooks'
import type { Pair } from '../../../src/image/regions/raster.ts'
import type { Colormap } from '../../../src/plots/colours.ts'
import type { ColourSurvey, Product, Scene, SceneRequest } from '../protocol.ts'
import { useAnswer } from './answer.ts'
import { type Choices, type Choose, coloursOf, diverges, idsOf, productIn, productKey, wholeOf } from './choices.ts'
import type { Blink } from './compare-panel.tsx'
import { type Mark, markOf, type Showing } from './mark.ts'

/** The server reads only the SceneRequest. The rest is what the picture is drawn and captioned with. */
export interface PictureRequest extends SceneRequest {
  readonly colormaps: readonly Colormap[]
  /** The run that is blinked with. */
  readonly blink?: string
}

export interface Picture {
  /** The last that came, and what was asked for then. */
  readonly scene?: Scene
  readonly request?: PictureRequest
  readonly mark?: Mark
  /** True if it has the clean, the products and the channel that the controls say, even if it is of an earlier run. */
  readonly isInPlace: boolean
  /** True if it came ahead of the rest of its cube. */
  readonly isEarly: boolean
}

/** That of the product's last whole image serves until the next has been surveyed. */
function useSurvey(clean: string | undefined, product: Product | undefined): ColourSurvey | undefined {
  const [id, key] = [wholeOf(product)?.id, productKey(clean ?? '', product?.name ?? '')]
  const { last } = useAnswer<ColourSurvey, { key: string; id: string; diverges: boolean }>(
    'survey',
    product && id ? { key, id, diverges: diverges(product) } : undefined,
  )
  return last?.question.key === key ? last.answer : undefined
}

function requestOf(
  showing: Showing,
  choices: Choices,
  blink: Blink,
  surveys: readonly (ColourSurvey | undefined)[],
  size: Pair,
): PictureRequest | undefined {
  const { state, cleans, clean, panels, cube, file, frequency } = showing
  if (!clean || panels.length === 0 || Math.min(...size) < 1) return undefined
  const colours = panels.map((product) => coloursOf(choices, clean.name, product))
  const mask = choices.showsMask ? productIn(clean, 'mask') : undefined
  const [contoured] = cleans.flatMap(({ name, products }) =>
    products.filter((one) => productKey(name, one.name) === choices.contoured),
  )
  return {
    clean: clean.name,
    frequency,
    panels: panels.map((product, at) => ({
      product: product.name,
      ids: idsOf(product),
      other: blink.otherOf(product.name),
      stretch: colours[at].stretch,
      range: { 'all channels': surveys[at]?.range, 'this channel': undefined, fixed: colours[at].range }[
        colours[at].scope
      ],
    })),
    colormaps: colours.map(({ colormap }) => colormap),
    blink: blink.run?.label,
    mask: mask && idsOf(mask),
    contours: contoured && { product: contoured.name, ids: idsOf(contoured), levels: choices.levels },
    regions: file && cube ? { file, cube: cube.images[0].id, version: state.masksVersion } : undefined,
    measured: choices.measured,
    view: choices.view,
    size,
  }
}

const isSame = <Value>(a: Value, b: Value): boolean => JSON.stringify(a) === JSON.stringify(b)
/** A picture that waits only for a pan or a zoom is drawn in its right place meanwhile. */
const contentOf = (request?: PictureRequest): unknown => ({ ...request, view: undefined, size: undefined })
const placeOf = (request?: PictureRequest): unknown => [
  request?.clean,
  request?.frequency,
  request?.panels.map(({ product }) => product),
]

/** @param size That of one panel. */
export function usePicture(showing: Showing, choices: Choices, choose: Choose, blink: Blink, size: Pair): Picture {
  const { clean, panels, along, frequency } = showing
  const surveys = [
    useSurvey(clean?.name, panels[0]),
    useSurvey(clean?.name, panels[1]),
    useSurvey(clean?.name, panels[2]),
  ]
  // Until a channel is chosen, a cube shows its middle one, as the slider does. What lies beside a map must wait.
  const lacksChannel = frequency === undefined && along !== undefined && along !== panels[0]
  const ofAlong = useSurvey(clean?.name, lacksChannel ? along : undefined)
  const brightest = frequency === undefined && along ? (lacksChannel ? ofAlong : surveys[0])?.brightest : undefined
  useLayoutEffect(() => {
    if (clean && brightest !== undefined) choose({ frequencies: { ...choices.frequencies, [clean.name]: brightest } })
  }, [brightest])

  const wanted = requestOf(showing, choices, blink, surveys, size)
  const { last, refusal } = useAnswer<Scene, PictureRequest>('scene', wanted, true)
  const { answer: scene, question: request } = last ?? {}
  const answer = isSame(contentOf(request), contentOf(wanted)) && !blink.isLoading && !lacksChannel ? scene : undefined
  const ids = [...(scene?.panels ?? []), ...(scene?.traced ?? [])].map(({ id }) => id)
  return {
    scene,
    request,
    mark: wanted && markOf(showing, { answer, refusal }, ids),
    isInPlace: scene !== undefined && isSame(placeOf(request), placeOf(wanted)),
    isEarly: panels.some(({ images }) => images.some(({ id, isPartial }) => isPartial && ids.includes(id))),
  }
}
