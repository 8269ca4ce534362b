import type { Command } from 'commander'
import { command } from './common.ts'

export function declareImhead(program: Command): void {
  command(program, 'imhead <image>', "summarise an image, or print its header's keywords")
    .option('--mode <mode>', 'summary (the default), list or get')
    .option('--hdkey <keyword>', 'the keyword to get')
    .option('--stokes <name>', "the Stokes plane to describe (default: I, or else the file's first)")
    .action(async (image, options) => (await import('../commands/imhead.ts')).imheadCommand(image, options))
}
