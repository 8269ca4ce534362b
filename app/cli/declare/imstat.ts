import type { Command } from 'commander'

export function declareImstat(program: Command): void {
  program
    .command('imstat <image>')
    .description('print the statistics of a FITS file or a CASA image')
    .option('--box <corners>', 'left, bottom, right and top, in pixels from 0: 10,20,50,60')
    .option('--region <region>', 'CRTF or DS9 text, or a file of either')
    .option('--chans <channels>', 'take only these channels, such as 0~9')
    .option('--stokes <name>', 'the Stokes plane (default: I, or else the first)')
    .option('--mask <mask>', 'an image, or an expression, that is zero where pixels are left out')
    .option('--stretch', 'let a mask of one plane serve every channel')
    .option('--axes <axes>', 'the axes to take statistics over: 0,1 gives a row for each channel (default: all)')
    .option('--algorithm <name>', 'classic (the default), chauvenet, hinges-fences or fit-half')
    .option('--zscore <number>', "chauvenet: drop pixels beyond this many sigma (default: Chauvenet's criterion)")
    .option('--maxiter <number>', 'chauvenet: the most rounds after the first (default: no limit)')
    .option('--fence <number>', 'hinges-fences: the reach beyond the quartiles, in units of q3 - q1')
    .option('--center <name>', 'fit-half: mirror about the mean (the default), median or zero')
    .option('--no-lside', 'fit-half: keep the pixels above the centre, not those below')
    .option('--cache <folder>', 'keep the work in this cache (default: none is kept)')
    .option('--json', 'print one JSON object on standard output, and all else on standard error')
    .action(async (image, options) => (await import('../commands/imstat.ts')).imstatCommand(image, options))
}
