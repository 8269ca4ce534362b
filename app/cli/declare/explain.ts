import type { Command } from 'commander'
import { command, withSet } from './common.ts'

const load = () => import('../commands/explain.ts')

export function declareExplain(program: Command): void {
  withSet(command(program, 'plan <file>', 'say what a run would reuse and compute, and why, without running it'))
    .option('--threads <count>', 'the worker threads to estimate for (default: one for each core)')
    .option('--memory <size>', "the memory budget to check against (default: half of the machine's, or of the job's)")
    .action(async (file, options) => (await load()).planCommand(file, options))
  command(
    program,
    'why [file]',
    "explain the last run, or a graph file's or script's, or what made a FITS file",
  ).action(async (file, options) => (await load()).whyCommand(file, options))
  withSet(command(program, 'graph <file>', 'draw a graph file, with planes and cycles folded'))
    .option('--format <format>', 'text, mermaid or dot (default: text)')
    .action(async (file, options) => (await load()).graphCommand(file, options))
}
