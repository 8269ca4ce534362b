// A file that an earlier run exported, written again from what the cache has of that run.
import { basename, resolve, sep } from 'node:path'
import { shortHash } from '../../cache/local/lookup.ts'
import type { ExportRecord, RunRecord, TaskRecord } from '../../cache/runs.ts'
import { GraphError, suggest } from '../../graph/core/errors.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { collected, type OfflineReader } from '../../graph/inspect/offline-reader.ts'
import { callsBehind, writtenParameters } from '../../graph/inspect/relations.ts'
import { type Repeater, repeaters } from '../../nodes/kit/exports/export-task.ts'
import '../report/write.ts'
import type { Handle } from '../../graph/core/handle.ts'

type Exporter = TaskRecord & { readonly file: ExportRecord }

/**
 * Finds a run's export by its path relative to `folder`, or else by the end of its path, such as the bare file name.
 */
function findExport(run: RunRecord, name: string, folder: string): Exporter {
  const all = run.tasks.filter((task): task is Exporter => task.file !== undefined)
  const wanted = name.replace(/(?<=.)[/\\]+$/, '')
  const exact = all.filter(({ file }) => file.path === resolve(folder, wanted))
  const found = exact.length > 0 ? exact : all.filter(({ file }) => file.path.endsWith(sep + wanted))
  if (found.length === 1) return found[0]
  const paths = (some: readonly Exporter[]): string[] => some.map(({ file }) => file.path)
  throw new GraphError(
    found.length > 1
      ? `The run ${shortHash(run.id)} exported several files named ${name}. Give one of ${paths(found).join(', ')}.`
      : `The run ${shortHash(run.id)} exported no file ${name}. ${suggest(
          basename(wanted),
          paths(all).map((path) => basename(path)),
        )}`,
  )
}

function exportedValue(
  { store, work }: OfflineReader,
  { file, literal, inputs }: Exporter,
  { input }: Repeater,
): unknown {
  if (file.value) return work.load(file.value)
  // Release 0.1.0 saved no values, so its record serves only where the export was given one task's whole result.
  const isWhole = file.lineage?.hash || !literal || literal.hash === fullHash({ [input]: null, target: null })
  const record = isWhole ? store.result(inputs[0]) : undefined
  if (record) return record.output
  throw collected(`What ${basename(file.path)} was written from`)
}

/** Returns a handle that writes to `file` what the run exported as `name`. The export tasks must already be loaded. */
export function earlierExport(
  reader: OfflineReader,
  run: RunRecord,
  name: string,
  { file, folder, overwrite }: { readonly file: string; readonly folder: string; readonly overwrite: boolean },
): { handle: Handle; original: string } {
  const task = findExport(run, name, folder)
  const repeater = repeaters.get(task.name)
  if (!repeater) throw collected(`What ${name} was written from`)
  const source = run.tasks.find(({ key }) => key === task.inputs[0])
  const lineage = task.file.lineage ?? {
    hash: task.file.value ? undefined : source?.outputHash,
    calls: source && !task.file.value ? callsBehind({ run, task: source }) : [],
  }
  const { path } = task.file
  const earlier = { path, value: exportedValue(reader, task, repeater), settings: writtenParameters(task), lineage }
  return { handle: repeater.repeat(earlier, file, overwrite), original: path }
}
