// The files service: what a running task may do with the user's files.
import { existsSync } from 'node:fs'
import { add, make, Service } from 'effect/Context'
import * as Deferred from 'effect/Deferred'
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import { freeDisk } from '../../cache/local/folder.ts'
import type { Store } from '../../cache/local/store.ts'
import { fileBytes, usedBytes } from '../../cache/upkeep/usage.ts'
import { exportStamp } from '../../system/stamp.ts'
import { Events } from '../core/events.ts'
import { type Handle, homes } from '../core/handle.ts'
import { Files } from '../core/services.ts'
import type { TaskRun } from '../core/task.ts'
import type { TaskFiles } from '../core/task-files.ts'
import type { AnyTask } from '../define-task.ts'
import { formatSize } from '../parameters/sizes.ts'
import { Cache, scratchFolderOf } from '../store/cache.ts'
import { usingCache } from '../store/layer.ts'
import type { FileClaims } from './claims.ts'
import { followersOfWriters, possibleReaders } from './late-readers.ts'

/** The run's claims, for a user's node, which needs its folder and rules. */
export class Claims extends Service<Claims, FileClaims>()('recube/Claims') {}

/** For one walk over the graph. The claims outlast it. */
export function filesLayer(claims: FileClaims): Layer.Layer<Files | Claims, never, Cache | Events> {
  const services = Effect.gen(function* () {
    const [store, events] = [yield* Cache, yield* Events]
    claims.beginWalk()
    // Done once a running node has asked for an export, which then must not wait for that node.
    const asksForExport = yield* Deferred.make<void>()
    const stop = events.listen((event) => {
      if (event.type === 'needed' && followersOfWriters(event.handle).size > 0)
        Deferred.doneUnsafe(asksForExport, Effect.void)
    })
    yield* Effect.addFinalizer(() => Effect.sync(stop))
    /** The possible readers among so many planned handles, which are only ever added to. */
    let known: { among: number; readers: Handle[] } | undefined

    const forTask = (task: TaskRun): TaskFiles => ({
      input(name) {
        requireTrait(task, 'readsFiles')
        const path = claims.input(name, homes.get(task.call.declared))
        if (existsSync(path)) events.emit({ type: 'read', task, path })
        return path
      },
      parts: (path, files) => claims.parts(path, files),
      fingerprint(seen) {
        task.fingerprints = [...(task.fingerprints ?? []), seen]
      },
      checkAtEnd: (check) => void claims.finalChecks.push(check),
      output: (name) => claims.output(name, homes.get(task.call.declared)),
      own(path) {
        requireTrait(task, 'writes')
        claims.own(path, task.call.handle)
      },
      awaitWriting: (path) =>
        Effect.suspend(() => {
          claims.requireWritable(path)
          if (!existsSync(path)) return Effect.void
          const { planned } = task.walk
          if (known?.among !== planned.size)
            known = { among: planned.size, readers: possibleReaders([...planned.keys()]) }
          const readers = task.walk.resolve(known.readers)
          return Effect.raceFirst(Effect.asVoid(readers), Deferred.await(asksForExport))
        }),
      exported(file, about, details) {
        task.isUpToDate = !file.written
        const record = { path: file.path, stamp: exportStamp(file.path), ...about }
        events.emit({ type: 'exported', task, file, record, details })
      },
      memo: (name) => store.memo(name),
      setMemo: (name, value) => (claims.isReadOnly ? Effect.void : usingCache(() => store.setMemo(name, value))),
      expectBytes(what, bytes, folder = store.folder) {
        const text = warningOfNoRoom(store, what, bytes, folder)
        if (text) events.emit({ type: 'remark', level: 'warning', text })
      },
      scratchFolder: scratchFolderOf(store),
    })
    return add(make(Files, { forTask }), Claims, claims)
  })
  return Layer.effectContext(services)
}

function requireTrait({ call }: TaskRun, trait: 'readsFiles' | 'writes'): void {
  const task: AnyTask = call.task
  if (!task[trait]) throw new Error(`The task ${task.name} uses a file of the user's, but does not declare ${trait}.`)
}

function warningOfNoRoom(store: Store, what: string, bytes: number, folder: string): string | undefined {
  const room = freeDisk(folder) + (folder === store.folder ? Math.max(0, fileBytes(folder) - usedBytes(store)) : 0)
  if (bytes <= room) return undefined
  return (
    `${what} needs up to ${formatSize(bytes)} in ${folder}, which has room for ${formatSize(room)}, so it may not fit. ` +
    'Free some disk, for instance with recube cache gc and recube cache compact, or choose another folder.'
  )
}
