// What each address answers. A route is given its query and its JSON body as one object, which a Schema checks.
import { execFile } from 'node:child_process'
import { createReadStream, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs'
import type { ServerResponse } from 'node:http'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { promisify } from 'node:util'
import * as Schema from 'effect/Schema'
import { splitHashes } from '../../../cache/hash.ts'
import { entryOf } from '../../../cache/local/catalogue.ts'
import type { Store } from '../../../cache/local/store.ts'
import { RunError } from '../../../graph/core/errors.ts'
import { OfflineReader } from '../../../graph/inspect/offline-reader.ts'
import { ParameterError } from '../../../src/errors.ts'
import { packageFile } from '../../../src/package-file.ts'
import { STRETCHES } from '../../../src/plots/stretch.ts'
import { showIn } from '../../inspect/show.ts'
import { changedFit, fittedPlanes } from '../graph/fit-channels.ts'
import type { PageState, PixelSpectrum } from '../protocol.ts'
import { Pictures } from './pictures.ts'
import type { Session } from './session.ts'

/**
 * Returns a value to send as JSON, or undefined if it has written the response itself. `signal` aborts if the client
 * leaves.
 */
export type Route = (given: unknown, response: ServerResponse, signal: AbortSignal) => unknown

const MAX_TILE_BLOCKS = 4096
const MAX_LISTED = 200

const Hash = Schema.String.check(Schema.isPattern(/^[\da-f]{4,64}$/))
const whole = (minimum: number, maximum: number) => Schema.Int.check(Schema.isBetween({ minimum, maximum }))
const Index = whole(0, 1e6)
const Pair = Schema.Tuple([Schema.Finite, Schema.Finite])
const PLANE = { id: Hash, grid: Hash, channel: Index }
const TileWindow = Schema.Struct({
  x: Index,
  y: Index,
  nx: whole(1, MAX_TILE_BLOCKS),
  ny: whole(1, MAX_TILE_BLOCKS),
  step: whole(1, 1e4),
})
const Shape = Schema.Struct({
  kind: Schema.Literals(['box', 'ellipse', 'polygon']),
  points: Schema.Array(Pair),
  channels: Schema.optional(Schema.Tuple([Index, Index])),
  excluded: Schema.Boolean,
})

function route<Fields extends Schema.Struct.Fields>(
  fields: Fields,
  answer: (given: Schema.Struct<Fields>['Type'], response: ServerResponse, signal: AbortSignal) => unknown,
): Route {
  const decode = Schema.decodeUnknownResult(
    Schema.Struct(fields) as unknown as Schema.Codec<Schema.Struct<Fields>['Type']>,
  )
  return (given, response, signal) => {
    const result = decode(given)
    if (result._tag === 'Failure') throw new ParameterError(`The request is not valid: ${result.failure.message}`)
    return answer(result.success, response, signal)
  }
}

const asset = (name: string, type: string): Route => {
  const bytes = readFileSync(packageFile('dist', name))
  return (_, response) => void response.setHeader('Content-Type', `${type}; charset=utf-8`).end(bytes)
}

/** Another process writes the file, in the cache's scratch folder, so that the page stays quick meanwhile. */
async function download(
  cache: string,
  hash: string,
  format: string,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  mkdirSync(join(cache, 'scratch'), { recursive: true })
  const folder = mkdtempSync(join(cache, 'scratch', 'download-'))
  const name = `${hash.slice(0, 12)}.${format}`
  try {
    const words = [packageFile('dist', 'cli.js'), 'cache', 'get', hash, join(folder, name), '--cache', cache]
    await promisify(execFile)(process.execPath, words, { signal }).catch(({ stderr, message }) => {
      throw new RunError(String(stderr || message).replace(/^error: /, ''))
    })
    response.writeHead(200, {
      'Content-Type': 'application/octet-stream',
      'Content-Length': statSync(join(folder, name)).size,
      'Content-Disposition': `attachment; filename="${name}"`,
    })
    await pipeline(createReadStream(join(folder, name)), response)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

function cacheRoutes(store: Store, session: Session): Record<string, Route> {
  return {
    'GET /api/run': route({ id: Hash }, ({ id }) => session.displayOf(id)),
    'GET /api/show': route({ hash: Hash }, ({ hash }) => {
      const shown = showIn(store, hash, false)
      const uses = Object.entries(store.result(hash)?.uses ?? {}).filter(([stage]) => stage)
      const stages = uses.map(([stage, joined]) => {
        const keys = splitHashes(joined)
        const results = keys
          .slice(0, MAX_LISTED)
          .map((key) => ({ hash: key, stage, bytes: entryOf(store.tables.catalogue, key)?.bytes }))
        return { stage, count: keys.length, results }
      })
      return { ...shown, stages }
    }),
    'GET /api/download': route(
      { hash: Hash, format: Schema.Literals(['fits', 'json']) },
      ({ hash, format }, response, signal) => download(store.folder, hash, format, response, signal),
    ),
  }
}

function imageRoutes(store: Store, session: Session, pictures: Pictures): Record<string, Route> {
  const fitted = (id: string): boolean[] | undefined => {
    const { fit, params } = session
    const text = params.find(({ name }) => name === fit?.name)?.value
    try {
      return fit && fittedPlanes(new OfflineReader(store).work, fit.vis, text ?? '', pictures.image(id).header.spectral)
    } catch {
      // An invalid fitspw is reported by the run itself.
      return undefined
    }
  }
  const tile = { ...PLANE, window: TileWindow, stretch: Schema.Literals(STRETCHES), range: Schema.optional(Pair) }
  return {
    'GET /api/image': route({ id: Hash }, ({ id }) => pictures.info(id)),
    'GET /api/survey': route({ id: Hash, diverges: Schema.Boolean }, ({ id, diverges }, _, signal) =>
      pictures.survey(id, diverges, signal),
    ),
    'GET /api/tile': route(tile, ({ window, stretch, range, ...query }, response) => {
      const { levels, info } = pictures.tile(query, window, stretch, range)
      response
        .writeHead(200, { 'Content-Type': 'application/octet-stream', 'X-Tile': JSON.stringify(info) })
        .end(levels)
    }),
    'GET /api/reading': route({ ...PLANE, x: Index, y: Index }, ({ x, y, ...query }) => pictures.reading(query, x, y)),
    'GET /api/spectrum': route(
      { id: Hash, x: Index, y: Index },
      async ({ id, x, y }, _, signal): Promise<PixelSpectrum> => ({
        values: await pictures.spectrum(id, x, y, signal),
        fitted: fitted(id),
      }),
    ),
    'GET /api/regions': route({ file: Schema.String, id: Hash }, ({ file, id }) =>
      session.masks.regions(file, pictures.image(id).header),
    ),
  }
}

/** Each of these runs the graph again. */
function changeRoutes(store: Store, session: Session, pictures: Pictures): Record<string, Route> {
  const andRun = (changes: Readonly<Record<string, string>> | undefined = {}): object => {
    session.run(changes)
    return { serial: session.state.serial }
  }
  const headerWith = (id: string, channels: readonly number[]) => {
    const { header } = pictures.image(id)
    const count = header.spectral.channels.length
    if (channels.every((at) => at < count)) return header
    throw new ParameterError(`The image has channels 0 to ${count - 1}, and no channel ${Math.max(...channels)}.`)
  }
  return {
    'POST /api/set': route({ set: Schema.Record(Schema.String, Schema.String) }, ({ set }) => andRun(set)),
    'POST /api/fit': route({ id: Hash, first: Index, last: Index, isFitted: Schema.Boolean }, ({ id, ...change }) => {
      const { fit, params } = session
      const param = params.find(({ name }) => name === fit?.name)
      if (!fit || !param)
        throw new ParameterError("Give uvcontsub a param to change, as in fitspw: param('fitspw', '0:0~80').")
      const { spectral } = headerWith(id, [change.first, change.last])
      return andRun({ [fit.name]: changedFit(new OfflineReader(store).work, fit.vis, param.value, spectral, change) })
    }),
    'POST /api/mask/add': route({ file: Schema.String, id: Hash, shape: Shape }, ({ file, id, shape }) => {
      session.masks.add(file, shape, headerWith(id, shape.channels ?? []))
      return andRun()
    }),
    'POST /api/mask/remove': route({ file: Schema.String, line: Index }, ({ file, line }) => {
      session.masks.remove(file, line)
      return andRun()
    }),
    'POST /api/mask/undo': () => {
      session.masks.undo()
      return andRun()
    },
  }
}

export function routesOf(store: Store, session: Session): ReadonlyMap<string, Route> {
  const pictures = new Pictures(store, session.images)
  const events: Route = (_, response, signal) => {
    const send = (state: PageState): void => void response.write(`data: ${JSON.stringify(state)}\n\n`)
    response.writeHead(200, { 'Content-Type': 'text/event-stream' })
    session.listRuns()
    send(session.state)
    session.listeners.add(send)
    signal.addEventListener('abort', () => session.listeners.delete(send))
  }
  return new Map(
    Object.entries({
      'GET /': asset('page.html', 'text/html'),
      'GET /page.js': asset('page.js', 'text/javascript'),
      'GET /page.css': asset('page.css', 'text/css'),
      'GET /api/state': () => session.state,
      'GET /api/events': events,
      ...cacheRoutes(store, session),
      ...imageRoutes(store, session, pictures),
      ...changeRoutes(store, session, pictures),
    }),
  )
}
