// `recube cache push`, `pull` and `gc --remote`.

import { cachePull, cachePush, remoteGc } from '../../../graph/cluster/transfer.ts'
import { formatSize } from '../../../graph/parameters/sizes.ts'
import type { GcOptions } from '../../../graph/store/upkeep.ts'
// Loading the library defines the stages, so that each pulled result is listed under its stage's report row.
import '../../../nodes/index.ts'
import { answer } from '../exit.ts'
import { type CommonOptions, cacheOption, remoteOption } from '../options.ts'

type TransferFlags = CommonOptions & { readonly remote: string }

const placesOf = (given: TransferFlags): { cache?: string; remote: string } => ({
  cache: cacheOption(given),
  remote: remoteOption(given) as string,
})

export async function pushCommand(run: string | undefined, given: TransferFlags): Promise<void> {
  answer(given, await cachePush({ ...placesOf(given), run }), ({ packs, bytes }) => [
    packs === 0 ? 'The shared store has all of it already.' : `Pushed ${formatSize(bytes)}.`,
  ])
}

export async function pullCommand(run: string | undefined, given: TransferFlags): Promise<void> {
  answer(given, await cachePull({ ...placesOf(given), run }), ({ bytes, damaged }) => [
    `Pulled ${formatSize(bytes)}.`,
    ...(damaged > 0 ? [`Damaged there, and made again when needed: ${damaged} of the artifacts.`] : []),
  ])
}

export async function remoteGcCommand(given: TransferFlags & GcOptions): Promise<void> {
  const { maxSize, olderThan, dryRun } = given
  answer(given, await remoteGc({ remote: placesOf(given).remote, maxSize, olderThan, dryRun }), (done) => [
    `The shared store ${dryRun ? 'would go' : 'went'} from ${formatSize(done.bytesBefore)} to ${formatSize(done.bytesAfter)}.`,
    ...(done.leftovers > 0 ? [`Files that killed runs left ${dryRun ? 'would go' : 'went'} too.`] : []),
  ])
}
