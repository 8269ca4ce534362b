import type { Command } from 'commander'
import { command } from './common.ts'

export function declareVerify(cache: Command): void {
  command(cache, 'verify', 'check every artifact and record, and drop what is damaged')
    .option('--recompute <count>', 'also compute this many results again, and name any node that is not deterministic')
    .action(async (options) => (await import('../commands/verify.ts')).verifyCommand(options))
}
