import type { Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import type { Taper } from '../../src/imaging/gridding/taper.ts'
import type { DensityScheme } from '../../src/imaging/gridding/weighting.ts'
import { partsFor, type Span } from '../../src/imaging/regrid/layout.ts'
import type { PlaneRule } from '../../src/imaging/regrid/taps.ts'
import { densitySchemeOf, isDensityShared, taperOf, WEIGHT_READS } from './beam-weights.ts'
import { type Gridding, gridPlane, sharedDensity } from './grid.ts'
import type { parameters } from './parameters.ts'
import { aimsOf, keepPart, type Part, type RegridInput, regrid } from './regrid.ts'
import type { Turn } from './turn.ts'
import type { GriddedPlane, Setup, Weighting } from './types.ts'

export const reads = [...WEIGHT_READS, 'epsilon', 'psfcutoff'] as const
export type Options = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

/** Its u, v and weight, as they are read and as they wait to be committed. */
const BYTES_PER_ROW = 30

export const ALL_CHANNELS: PlaneRule = { take: 'all' }

/** One cube's planes on their way through regridding and gridding. */
export class Cube {
  readonly #context: Context
  readonly #setup: Setup
  readonly #data: string
  readonly #taper: Taper | undefined
  readonly #spans = new Map<PlaneRule, readonly Span[]>()
  readonly #parts = new Map<string, Part>()
  /** The density that the planes share, if they do, comes from all the selected channels. */
  readonly shared: DensityScheme | undefined
  /** The weighting of planes that share no density. */
  readonly own: Weighting
  readonly nearestWeights: boolean

  constructor(context: Context, setup: Setup, data: string, options: Options) {
    this.#context = context
    this.#setup = setup
    this.#data = data
    this.#taper = taperOf(options)
    const density = densitySchemeOf(setup, options)
    this.own = this.tapered(density ?? { scheme: options.weighting === 'radial' ? 'radial' : 'natural' })
    this.shared = isDensityShared(setup, options) ? density : undefined
    this.nearestWeights = density !== undefined && !this.shared && setup.rules[0].take === 'linear'
    const aims = aimsOf(context.work.load(setup.feed))
    const byWidth = new Map<number, Span[]>()
    for (const rule of [...setup.rules, ALL_CHANNELS]) {
      const width = rule.take === 'all' ? Infinity : rule.width
      byWidth.set(width, byWidth.get(width) ?? partsFor(aims, rule))
      this.#spans.set(rule, byWidth.get(width) as Span[])
    }
  }

  /** A density does not depend on the taper, which is put in afterwards. */
  tapered(weighting: Weighting): Weighting {
    return this.#taper ? { ...weighting, taper: this.#taper } : weighting
  }

  #part({ first, end }: Span): Part | undefined {
    const { work } = this.#context
    const [name, input] = [`${first} ${end}`, { data: this.#data, first, end }]
    if (!this.#parts.has(name) && work.peek(keepPart, input)) this.#parts.set(name, work.call(keepPart, input))
    return this.#parts.get(name)
  }

  /** Nothing, until the plane's parts are in the cache. */
  regridInput(rule: PlaneRule): RegridInput | undefined {
    const parts = (this.#spans.get(rule) as Span[]).map((span) => this.#part(span))
    if (!parts.every((part) => part !== undefined)) return undefined
    const nearestWeights = this.nearestWeights && rule.take === 'linear'
    return { data: this.#data, feed: this.#setup.feed, parts, rule, nearestWeights }
  }

  /** Keeps the rows of the parts that these planes need. */
  keepParts(rules: readonly PlaneRule[], { scratch, layout, firstRows, summaries }: Turn) {
    const spans = new Map(
      rules.flatMap((rule) => this.#spans.get(rule) ?? []).map((span) => [`${span.first} ${span.end}`, span]),
    )
    const inputs = [...spans.values()].map(({ first, end }) => {
      const rows = { first: firstRows[first], end: firstRows[end] }
      return {
        data: this.#data,
        first,
        end,
        $turned: { scratch, layout, rows, summaries: summaries.slice(first, end) },
      }
    })
    const rows = inputs.reduce((most, { $turned: { rows } }) => Math.max(most, rows.end - rows.first), 0)
    return this.#context.map(keepPart, inputs, { memory: BYTES_PER_ROW * rows })
  }

  /** Takes `step` through a plane's regridding and the shared density. */
  sharedWeighting(step: Work['peek'], scheme: DensityScheme): Weighting | undefined {
    const input = this.regridInput(ALL_CHANNELS)
    const sampling = input && step(regrid, input)?.sampling
    const density = sampling && step(sharedDensity, { sampling, geometry: this.#setup.header.geometry, scheme })
    return density && this.tapered(density)
  }

  /** Takes `step` through a plane's stages. */
  plane(step: Work['peek'], rule: PlaneRule, gridding: Gridding): GriddedPlane | undefined {
    const input = this.regridInput(rule)
    const regridded = input && step(regrid, input)
    return regridded && gridPlane(step, regridded, gridding)
  }
}
