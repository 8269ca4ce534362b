import type { Command } from 'commander'
import { command, withBudget } from './common.ts'

const HELP = `
Give each machine's worker a --cache on its own disk. With a graph file, it also runs that graph's own nodes.
A password is read from $RECUBE_QUEUE_PASSWORD. Ctrl-C or SIGTERM lets it finish its jobs; a second stops it at once.`

export function declareWorker(program: Command): void {
  withBudget(command(program, 'worker [file]', 'do the work that runs hand out through a queue'))
    .requiredOption('--queue <url>', 'redis://HOST:PORT, or rediss://HOST:PORT for TLS')
    .requiredOption('--remote <folder>', 'the store that the machines share')
    .option('--idle <age>', 'exit after this long with nothing to do, such as 5min')
    .option('--timeout <age>', 'if it is silent for this long, its jobs go to others (default: 30s)')
    .option('--name <name>', 'what runs call it (default: HOST:PID)')
    .addHelpText('after', HELP)
    .action(async (file, options) => (await import('../commands/worker.ts')).workerCommand(file, options))
}
