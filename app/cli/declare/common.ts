// What the subcommands' declarations share. Each one's code is in commands/, and is loaded only when it is called.
import type { Command } from 'commander'

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

export function command(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .option('--cache <folder>', 'the cache (default: $RECUBE_CACHE, else .recube beside the graph file, or here)')
    .option('--json', 'print one JSON object on standard output, and all else on standard error')
}

export const withSet = (declared: Command): Command =>
  declared.option('--set <name=value>', "change one of the graph's params; may be repeated", collect)

export const withBudget = (declared: Command): Command =>
  declared
    .option('--threads <count>', 'worker threads (default: one for each core)')
    .option('--memory <size>', "the memory budget, such as 4GB (default: half of the machine's, or of the job's)")

export const withRunOptions = (declared: Command): Command => withBudget(withSet(declared))
