import type { Command } from 'commander'
import { command, withRunOptions } from './common.ts'

const VIEW_HELP = `
It listens on this machine alone. From another, forward the port and open the same address:
  ssh -L 8642:127.0.0.1:8642 HOST`

export function declareShow(program: Command): void {
  withRunOptions(
    command(program, 'view [file]', "serve a page on which to look at a graph's images, tweak it and draw masks"),
  )
    .option('--port <number>', 'the port (default: 8642, or any free one; 0 for any)')
    .addHelpText('after', VIEW_HELP)
    .action(async (file, options) => (await import('../commands/view.ts')).viewCommand(file, options))
  withRunOptions(
    command(program, 'report <file>', 'run a graph, and write one HTML file of its data, pictures and figures'),
  )
    .option('--out <file>', 'where to write it (default: NAME.report.html beside the graph file)')
    .option('--overwrite', 'replace a file that recube did not write')
    .action(async (file, options) => (await import('../commands/report.ts')).reportCommand(file, options))
}
