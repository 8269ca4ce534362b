import type { Command } from 'commander'

export function declareEngine(program: Command): void {
  program
    .command('engine')
    .description('serve the Python package, which starts this by itself')
    .action(async () => (await import('../../python/serve.ts')).engineCommand())
}
