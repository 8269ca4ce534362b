import type { Command } from 'commander'
import { collect, command } from './common.ts'

const listings = () => import('../commands/listings.ts')
const contents = () => import('../commands/contents.ts')

export function declareInspect(program: Command, cache: Command): void {
  command(program, 'log', 'list the runs, with their parameters, times and outputs')
    .option('--limit <count>', "how many of the latest runs, or 'all' (default: 20)")
    .action(async (options) => (await listings()).logCommand(options))
  command(
    program,
    'diff [run] [other]',
    'compare two runs, by id or as last~1 and last, which are the defaults',
  ).action(async (run, other, options) => (await import('../commands/diff.ts')).diffCommand(run, other, options))
  command(cache, 'stats', 'show the size by stage and by run, and the time saved')
    .option('--limit <count>', "how many of the latest runs, or 'all' (default: 10)")
    .action(async (options) => (await listings()).statsCommand(options))
  command(cache, 'ls', 'list results')
    .option('--stage <name>', 'only of this stage, such as dirty; may be repeated', collect)
    .option('--run <id>', "only what this run used: its id, 'last' or 'last~1'")
    .option('--min-size <size>', 'only of at least this size, such as 1MB')
    .option('--max-size <size>', 'only of at most this size')
    .option('--older-than <age>', 'only computed longer ago than this, such as 30d')
    .option('--newer-than <age>', 'only computed since')
    .option('--sort <order>', 'age (newest first; the default), size (largest) or time (dearest)')
    .option('--reverse', 'turn the order round')
    .option('--limit <count>', "how many, or 'all' (default: 30)")
    .action(async (options) => (await listings()).lsCommand(options))
  command(cache, 'show <hash>', 'say what a result, an artifact or a run is, and who uses it').action(
    async (hash, options) => (await contents()).showCommand(hash, options),
  )
  command(
    cache,
    'get <hash> <file> [out]',
    'write an image as .fits, or a table as .json or .csv; or with a run and a file that it exported, write that to out',
  )
    .option('--overwrite', 'replace a file that recube did not write, or that has been changed')
    .action(async (hash, file, out, options) => (await contents()).getCommand(hash, file, out, options))
}
