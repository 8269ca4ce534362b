import type { Command } from 'commander'
import { command } from './common.ts'

const load = () => import('../commands/upkeep.ts')
const loadTransfer = () => import('../commands/transfer.ts')

export function declareUpkeep(cache: Command): void {
  command(cache, 'gc', 'free room in the cache; with no limit, apply its size cap')
    .option('--max-size <size>', 'shrink it to this size, such as 20GB')
    .option('--older-than <age>', 'take the bytes that no run has used for this long, such as 30d')
    .option('--remote <folder>', 'free room in this shared store instead, oldest first')
    .option('--dry-run', 'only say what would be taken')
    .action(async (options) =>
      options.remote === undefined
        ? (await load()).gcCommand(options)
        : (await loadTransfer()).remoteGcCommand(options),
    )
  command(cache, 'push [run]', "give a shared store what it lacks of the cache, or of one run (its id, or 'last')")
    .requiredOption('--remote <folder>', 'the shared store')
    .action(async (run, options) => (await loadTransfer()).pushCommand(run, options))
  command(cache, 'pull [run]', "copy all of a shared store into the cache, or what one of the cache's runs used")
    .requiredOption('--remote <folder>', 'the shared store')
    .action(async (run, options) => (await loadTransfer()).pullCommand(run, options))
  command(
    cache,
    'pin [hash]',
    "keep a run (its id, or 'last'), a result or an artifact from collection; or list the pins",
  ).action(async (hash, options) => (await load()).pinCommand(hash, options))
  command(cache, 'unpin <hash>', 'let it be collected again').action(async (hash, options) =>
    (await load()).unpinCommand(hash, options),
  )
  command(cache, 'compact', 'give the freed room back to the disk').action(async (options) =>
    (await load()).compactCommand(options),
  )
}
