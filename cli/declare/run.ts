import type { Command } from 'commander'
import { command, withSet } from './common.ts'

export function declareRun(program: Command): void {
  withSet(command(program, 'run <file>', "compute a graph file's targets, reusing what the cache holds"))
    .option('--threads <count>', 'worker threads (default: one for each core)')
    .option('--memory <size>', "the memory budget, such as 4GB (default: half of the machine's)")
    .addHelpText(
      'after',
      '\nExample:\n  recube run co.ts --set threshold=10mJy\n\n' +
        'Exit status: 0 done, 1 the run failed, 2 the call or the graph is wrong, 130 stopped by Ctrl-C.',
    )
    .action(async (file, options) => (await import('../commands/run.ts')).runCommand(file, options))
}
