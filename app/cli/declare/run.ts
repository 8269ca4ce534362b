import type { Command } from 'commander'
import { collect, command, withRunOptions } from './common.ts'

const HELP = `
Examples:
  recube run co.ts --set threshold=10mJy
  recube run co.ts --sweep robust=-0.5,0.5,2 --sweep threshold=3mJy,5mJy
  recube run co.ts --watch

A sweep runs every combination, up to 256, and names their files apart:
co.fits becomes co.robust=0.5.threshold=3mJy.fits. Where a value may itself
hold commas, as a selection or a list does, bare commas are refused. Give each
value its own --sweep, or quote each, or give a JSON list:
  --sweep 'fitspw=0:0~80,1:0~80' --sweep 'fitspw=0:0~70,1:0~70'
  --sweep 'fitspw="0:0~80,1:0~80","0:0~70,1:0~70"'
  --sweep 'includepix=[[0.01,100],[0.02,100]]'

Exit status: 0 done, 1 the run failed, 2 the call or the graph is wrong, 130 stopped by Ctrl-C.`

export function declareRun(program: Command): void {
  withRunOptions(command(program, 'run <file>', "compute a graph file's targets, reusing what the cache holds"))
    .option('--sweep <name=a,b,c>', 'run with each of these values of a param; may be repeated', collect)
    .option('--watch', 'run again whenever the file, or one that it imports, is saved')
    .option('--first-plane <number>', 'finish this plane of each clean before the others, and print its peak')
    .option('--trace <file>', "write when each thread did what, in Chrome's trace format")
    .option('--remote <folder>', 'take results from a store that machines share, and add to it')
    .option('--read-only', 'add nothing to the shared store')
    .option('--queue <url>', 'hand the planes to the workers of redis://HOST:PORT; needs --remote')
    .option('--wait <age>', 'how long to wait while there is no worker (default: 1min)')
    .addHelpText('after', HELP)
    .action(async (file, options) =>
      options.watch
        ? (await import('../commands/watch.ts')).watchCommand(file, options)
        : (await import('../commands/run.ts')).runCommand(file, options),
    )
}
