import type { Command } from 'commander'

/** A command that runs one task on some pixels of an image file. */
export const imageCommand = (program: Command, name: string, description: string): Command =>
  program
    .command(`${name} <image>`)
    .description(description)
    .option('--box <corners>', 'left, bottom, right and top, in pixels from 0: 10,20,50,60')
    .option('--region <region>', 'CRTF or DS9 text, or a file of either')
    .option('--chans <channels>', 'take only these channels, such as 0~9')
    .option('--stokes <name>', 'the Stokes plane (default: I, or else the first)')
    .option('--mask <mask>', 'an image, or an expression, that is zero where pixels are left out')
    .option('--stretch', 'let a mask of one plane serve every channel')
    .option('--cache <folder>', 'keep the work in this cache (default: none is kept)')
    .option('--json', 'print one JSON object on standard output, and all else on standard error')
