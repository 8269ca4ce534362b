// What the cache holds under one hash, in the user's words, with links to what it came from.
import { splitHashes } from '../../../cache/hash.ts'
import { entryOf } from '../../../cache/local/catalogue.ts'
import { artifactsIn } from '../../../cache/local/reachable.ts'
import type { Store } from '../../../cache/local/store.ts'
import { stageNamed } from '../../../graph/core/stage.ts'
import { inputsOf, labelIn, type TaskUse, usesOf } from '../../../graph/inspect/relations.ts'
import { formatSize } from '../../../graph/parameters/sizes.ts'
import type { GriddedPlane } from '../../../nodes/tclean/types.ts'
import { ParameterError } from '../../../src/errors.ts'
import { showIn } from '../../inspect/show.ts'
import type { CacheDetails, CacheLink } from '../protocol.ts'

const MAX_LISTED = 2000

/** Cycles count from 1. What comes before a plane's first has 0. */
interface StagePlace {
  readonly channel: number
  readonly cycle: number
}

/**
 * Where the stage calls of one of tclean's tasks belong. A cycle reads what the one before it wrote, so they are
 * followed from each plane's dirty image.
 */
function placesOf(store: Store, use: TaskUse): Map<string, StagePlace> {
  const tasks = [...inputsOf(use), use.task]
  const planes = tasks.find(({ name }) => name === 'tclean.planes')
  const [byArtifact, places] = [new Map<string, StagePlace>(), new Map<string, StagePlace>()]
  const gridded = (planes && (store.result(planes.key)?.output as GriddedPlane[])) ?? []
  const psfs = new Map(gridded.map(({ psf }, channel) => [(psf.wide ?? psf.half)?.hash, channel]))
  for (const [channel, { dirty }] of gridded.entries())
    if (dirty) byArtifact.set(dirty.pixels.hash, { channel, cycle: 0 })
  const followed = tasks.filter((task) => task === use.task || task.name === 'tclean.clean')
  const keys = followed.flatMap(({ key }) => Object.values(store.result(key)?.uses ?? {}).flatMap(splitHashes))
  let left = (gridded.length > 0 ? keys : []).map((key) => {
    const { node = '', input, output } = store.result(key) ?? {}
    const [reads, writes] = [input, output].map((value) => [...artifactsIn(value).keys()])
    return { key, row: stageNamed(node)?.reportRow, reads, writes, added: Object(input).added?.hash }
  })
  for (let count = Infinity; left.length < count; ) {
    count = left.length
    left = left.filter(({ key, row, reads, writes, added }) => {
      const psf =
        row === 'psf' ? writes.flatMap((hash) => psfs.get(hash) ?? []).map((channel) => ({ channel, cycle: 0 })) : []
      const known = (row === 'dirty' ? writes : added ? [added] : reads).flatMap((hash) => byArtifact.get(hash) ?? [])
      const [latest] = [...known, ...psf].sort((a, b) => b.cycle - a.cycle)
      if (!latest) return true
      const isCycle = row === 'minor' || row === 'major'
      const place = { ...latest, cycle: row === 'minor' ? latest.cycle + 1 : latest.cycle }
      places.set(key, isCycle || row === 'automask' ? place : { ...place, cycle: 0 })
      if (isCycle) for (const hash of writes) byArtifact.set(hash, place)
      return false
    })
  }
  return places
}

const stageName = (stage: string, place?: StagePlace): string =>
  [stage, place && `channel ${place.channel}`, place?.cycle && `cycle ${place.cycle}`].filter(Boolean).join(', ')

export function detailsOf(store: Store, hash: string): CacheDetails {
  const shown = showIn(store, hash, false)
  if (shown.kind === 'run') throw new ParameterError(`${hash} is a run, not a result.`)
  const [use] = usesOf(store, shown.result)
  const places = use ? placesOf(store, use) : new Map<string, StagePlace>()
  const tasks = new Map(use?.run.tasks.map((task) => [task.key, task]))
  const linkTo = ({ hash, stage }: { hash: string; stage: string }): CacheLink => {
    const [task, artifact] = [tasks.get(hash), store.artifact(hash)]
    const own = task ? labelIn(task) : store.result(hash)?.label
    const bytes = artifact?.size ?? entryOf(store.tables.catalogue, hash)?.bytes
    return { hash, name: own ?? stageName(stage, places.get(artifact?.maker ?? hash)), bytes }
  }
  const rank = ({ hash }: { hash: string }): number =>
    (places.get(hash)?.channel ?? 0) * 1e6 + (places.get(hash)?.cycle ?? 0)
  const list = (title: string, all: readonly { hash: string; stage: string }[]): CacheDetails['lists'] => {
    const spoken = all.filter(({ hash }) => !tasks.get(hash)?.unspoken && !tasks.get(hash)?.isStep)
    const links = spoken
      .sort((a, b) => rank(a) - rank(b))
      .slice(0, MAX_LISTED)
      .map(linkTo)
    return spoken.length > 0 ? [{ title, count: spoken.length, links }] : []
  }
  const stages = Object.entries(store.result(shown.hash)?.uses ?? {}).filter(([stage]) => stage)
  const { image, made, seconds = 0, missing, warnings, parameters } = shown
  const sentences = [
    image && `${image.shape.join(' × ')} pixels.`,
    `${formatSize(shown.bytes)} of its own in the cache.`,
    made && `It took ${Number(seconds.toPrecision(2))} s.`,
  ]
  return {
    name: linkTo(shown).name,
    summary: sentences.filter(Boolean).join(' '),
    warnings: [...(missing ? [missing] : []), ...warnings],
    parameters,
    format: image ? 'fits' : shown.kind === 'result' ? 'json' : undefined,
    image: image && { planes: image.shape[2], frequency: image.channel === undefined ? undefined : image.frequency },
    lists: [
      ...list('Inputs', shown.inputs),
      ...list('Artifacts', shown.artifacts),
      ...stages.flatMap(([stage, keys]) =>
        list(
          `Results of ${stage}`,
          splitHashes(keys).map((hash) => ({ hash, stage })),
        ),
      ),
      ...list('Used by', shown.usedBy.results),
    ],
  }
}
