// What each address answers. A route is given its query or its JSON body as one object, which a Schema checks.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import type { ServerResponse } from 'node:http'
import * as Schema from 'effect/Schema'
import { findRun } from '../../../cache/local/lookup.ts'
import { ParameterError } from '../../../src/errors.ts'
import { crtfLine } from '../../../src/image/regions/write-crtf.ts'
import { packageFile } from '../../../src/package-file.ts'
import { STRETCHES } from '../../../src/plots/stretch.ts'
import { fittedPlanes } from '../graph/fit-channels.ts'
import type { ColourSurvey, RegionRow } from '../protocol.ts'
import { Commands } from './commands.ts'
import { detailsOf } from './details.ts'
import type { Downloads } from './downloads.ts'
import { regionText } from './masks.ts'
import { axisOf, convergenceOf, pixelSpectrum, readingAt, regionSpectrum, survey } from './measure.ts'
import { displayOfRun } from './past-runs.ts'
import { sceneOf } from './scene.ts'
import type { Session } from './session.ts'

/**
 * Returns a value to send as JSON, or undefined if it has written the response itself. `signal` aborts if the client
 * leaves.
 */
export type Route = (given: unknown, response: ServerResponse, signal: AbortSignal) => unknown

/**
 * While a run goes on, a request for news waits this long for some. No request waits longer, since all the tabs of a
 * browser share six connections.
 */
const HOLD_MILLISECONDS = 100

const { Struct, Literal, Literals, optional, String: Text, Boolean: Flag, Finite } = Schema
const between = (minimum: number, maximum: number) => Schema.isBetween({ minimum, maximum })
const Hash = Text.check(Schema.isPattern(/^[\da-f]{4,64}$/))
const Hashes = Schema.NonEmptyArray(Hash)
const Index = Schema.Int.check(between(0, 1e6))
const pair = <Part extends Schema.Top>(part: Part) => Schema.Tuple([part, part])
const Sight = Struct({ clean: optional(Text), frequency: optional(Finite) })
const Shape = Struct({
  kind: Literals(['box', 'ellipse', 'polygon']),
  points: Schema.Array(pair(Finite)),
  channels: optional(pair(Index)),
  excluded: Flag,
})
const Command = Schema.Union([
  Struct({ type: Literal('set'), name: Text, value: Text }),
  Struct({ type: Literal('fit'), clean: Text, id: Hash, first: Index, last: Index, isFitted: Flag }),
  Struct({ type: Literal('draw'), file: Text, grid: Hash, cube: Hash, shape: Shape }),
  Struct({ type: Literal('remove'), file: Text, cube: Hash, region: Text }),
  Struct({ type: Literals(['undo', 'redo']), change: Text }),
  Struct({ type: Literals(['run', 'stop', 'save']) }),
])
const Panel = Struct({
  product: Text,
  ids: Hashes,
  other: optional(Hash),
  stretch: Literals(STRETCHES),
  range: optional(pair(Finite)),
})
const SCENE = {
  clean: Text,
  panels: Schema.NonEmptyArray(Panel).check(Schema.isMaxLength(3)),
  frequency: optional(Finite),
  view: Struct({ centre: pair(Finite.check(between(0, 1))), zoom: Finite.check(between(0.1, 1e4)) }),
  size: pair(Finite.check(between(1, 8192))),
  mask: optional(Hashes),
  contours: optional(Struct({ product: Text, ids: Hashes, levels: Text })),
  regions: optional(Struct({ file: Text, cube: Hash, version: Text })),
  measured: optional(Text),
}

function route<Fields extends Schema.Struct.Fields>(
  fields: Fields,
  answer: (given: Schema.Struct<Fields>['Type'], signal: AbortSignal, response: ServerResponse) => unknown,
): Route {
  const decode = Schema.decodeUnknownResult(Struct(fields) as unknown as Schema.Codec<Schema.Struct<Fields>['Type']>)
  return (given, response, signal) => {
    const result = decode(given)
    if (result._tag === 'Failure') throw new ParameterError(`The request is not valid: ${result.failure.message}`)
    return answer(result.success, signal, response)
  }
}

const asset = (name: string, type: string): Route => {
  const bytes = readFileSync(packageFile('dist', name))
  return (_, response) => void response.setHeader('Content-Type', `${type}; charset=utf-8`).end(bytes)
}

function stateRoutes(session: Session): Record<string, Route> {
  const commands = new Commands(session)
  return {
    // It answers null if the state is still the one whose version is `since`.
    'GET /api/state': route({ since: optional(Text), sight: optional(Sight) }, async ({ since, sight }) => {
      if (sight) session.look(sight)
      if (since === session.version && session.isRunning) {
        await once(session, 'change', { signal: AbortSignal.timeout(HOLD_MILLISECONDS) }).catch(() => {})
      }
      return since === session.version ? null : session.state
    }),
    'POST /api/command': route({ id: Text, command: Command, sight: optional(Sight) }, ({ id, command, sight }) => {
      if (sight) session.look(sight)
      return commands.answer(id, command)
    }),
  }
}

function imageRoutes(session: Session): Record<string, Route> {
  const { images, masks } = session
  const surveys = new Map<string, ColourSurvey>()
  const [pixel, headerOf] = [pair(Index), (id: string) => images.get(id).header]
  return {
    'GET /api/scene': route(SCENE, (request) => sceneOf(images, masks, request)),
    'GET /api/axis': route({ id: Hash }, ({ id }) => axisOf(headerOf(id))),
    'GET /api/survey': route({ id: Hash, diverges: Flag }, async ({ id, diverges }, signal) => {
      const key = `${id} ${diverges}`
      return surveys.get(key) ?? surveys.set(key, await survey(images, id, diverges, signal)).get(key)
    }),
    'GET /api/reading': route({ ids: Hashes, grid: Hash, frequency: Finite, pixel }, (given) =>
      readingAt(images, given.ids, given.grid, given.frequency, given.pixel),
    ),
    'GET /api/spectrum': route({ id: Hash, grid: Hash, pixel }, ({ id, grid, pixel }, signal) =>
      pixelSpectrum(images, id, grid, pixel, signal),
    ),
    'GET /api/region-spectrum': route({ id: Hash, crtf: Text }, ({ id, crtf }, signal) =>
      regionSpectrum(images, id, crtf, signal),
    ),
    'GET /api/crtf': route({ grid: Hash, shape: Shape }, ({ grid, shape }) => crtfLine(shape, headerOf(grid))),
    'GET /api/convergence': route({ id: Hash }, ({ id }) => convergenceOf(images, id, session.tasks)),
    'GET /api/fitted': route({ clean: Text, id: Hash, fitspw: Text }, ({ clean, id, fitspw }) => {
      const vis = session.fitted.get(clean)
      return vis ? images.reading((work) => fittedPlanes(work, vis, fitspw, headerOf(id).spectral)) : []
    }),
    'GET /api/regions': route({ file: Text, cube: Hash }, ({ file, cube }): RegionRow[] =>
      masks.regions(file, headerOf(cube)).map((region) => ({ id: region.id, text: regionText(region) })),
    ),
  }
}

function cacheRoutes({ images: { store }, boxes }: Session, downloads: Downloads): Record<string, Route> {
  const name = Text.check(Schema.isPattern(/^.{1,150}\.(fits|json)$/))
  return {
    'GET /api/run': route({ id: Hash }, ({ id }) => displayOfRun(store, boxes, findRun(store, id))),
    'GET /api/details': route({ hash: Hash }, ({ hash }) => detailsOf(store, hash)),
    'GET /api/prepare': route({ hash: Hash, name }, ({ hash, name }, signal) =>
      downloads.prepare(store.folder, hash, name, signal),
    ),
    'GET /api/download': route({ ticket: Text }, ({ ticket }, _, response) => downloads.send(ticket, response)),
  }
}

export const routesOf = (session: Session, downloads: Downloads): ReadonlyMap<string, Route> =>
  new Map(
    Object.entries({
      'GET /': asset('page.html', 'text/html'),
      'GET /page.js': asset('page.js', 'text/javascript'),
      'GET /page.css': asset('page.css', 'text/css'),
      ...stateRoutes(session),
      ...imageRoutes(session),
      ...cacheRoutes(session, downloads),
    }),
  )
