// `why` and `provenance`, which index.ts loads when they are first called.
import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Explanation, RunRecord } from '../../cache/runs.ts'
import { GraphError, toFailure } from '../../graph/core/errors.ts'
import { type CacheOptions, withStore } from '../../graph/store/with-store.ts'
import { ByteFile } from '../../src/formats/casacore/byte-file.ts'
import { type Provenance, readProvenance } from '../../src/formats/fits/provenance.ts'
import { isFits, readUnits } from '../../src/formats/fits/read-header.ts'

export interface RunExplanation extends Explanation, Pick<RunRecord, 'graph' | 'status' | 'seconds' | 'stages'> {
  /** The run's id. */
  readonly run: string
  /** As an ISO date and time. */
  readonly started: string
}

export interface FileProvenance extends Provenance {
  readonly file: string
}

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false

/** With no name, the cache's last run, whatever made it. */
export function explainLastRun(name: string | undefined, options: CacheOptions): Promise<RunExplanation> {
  const path = resolve(options.folder ?? '.', name ?? '.')
  const folder = isFile(path) ? dirname(path) : (options.folder ?? (statSync(path, { throwIfNoEntry: false }) && path))
  return withStore({ cache: options.cache, folder }, (store) => {
    for (const { id, graph, started, status, seconds, stages, why, causes = [] } of store.runs()) {
      if (name !== undefined && graph !== path && graph !== name) continue
      const words = why ?? 'its causes were not recorded'
      return { run: id, graph, started: new Date(started).toISOString(), status, seconds, why: words, causes, stages }
    }
    throw new GraphError(
      `The cache ${store.folder} has no run of ${name ?? 'any graph'}. Run it first, or name its cache with --cache.`,
    )
  })
}

function withFile<Value>(path: string, use: (file: ByteFile) => Value): Value {
  let file: ByteFile | undefined
  try {
    file = new ByteFile(path)
    return use(file)
  } catch (error) {
    throw toFailure(error, `Reading ${path}`)
  } finally {
    file?.close()
  }
}

export const isFitsFile = (path: string): boolean => isFile(path) && withFile(path, isFits)

export function provenanceOf(path: string): FileProvenance {
  return withFile(path, (file) => {
    if (!isFits(file)) throw new GraphError(`${path} is not a FITS file. Give one that exportfits wrote.`)
    const found = readProvenance(readUnits(file)[0].header.history)
    if (found) return { file: resolve(path), ...found }
    throw new GraphError(
      `${path} does not say what made it. Give a file that exportfits wrote, without history: false.`,
    )
  })
}
