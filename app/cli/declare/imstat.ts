import type { Command } from 'commander'
import { imageCommand } from './on-image.ts'

export function declareImstat(program: Command): void {
  imageCommand(program, 'imstat', 'print the statistics of a FITS file or a CASA image')
    .option('--axes <axes>', 'the axes to take statistics over: 0,1 gives a row for each channel (default: all)')
    .option('--algorithm <name>', 'classic (the default), chauvenet, hinges-fences or fit-half')
    .option('--zscore <number>', "chauvenet: drop pixels beyond this many sigma (default: Chauvenet's criterion)")
    .option('--maxiter <number>', 'chauvenet: the most rounds after the first (default: no limit)')
    .option('--fence <number>', 'hinges-fences: the reach beyond the quartiles, in units of q3 - q1')
    .option('--center <name>', 'fit-half: mirror about the mean (the default), median or zero')
    .option('--no-lside', 'fit-half: keep the pixels above the centre, not those below')
    .action(async (image, options) => (await import('../commands/imstat.ts')).imstatCommand(image, options))
}
