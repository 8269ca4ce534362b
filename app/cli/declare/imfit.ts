import type { Command } from 'commander'
import { imageCommand } from './on-image.ts'

export function declareImfit(program: Command): void {
  imageCommand(program, 'imfit', 'fit Gaussian sources to a FITS file or a CASA image')
    .option('--estimates <file>', "a file of CASA's estimates, or one of its lines (default: it finds its own)")
    .option('--ngauss <count>', 'how many components to search for (default: 1)')
    .option('--point', "give every component the beam's shape")
    .option('--dooff', 'fit a zero level too')
    .option('--offset <level>', 'the first guess of the zero level')
    .option('--fixoffset', 'keep the zero level at --offset')
    .option('--includepix <range>', 'take only the pixels from low to high: 0.001,100')
    .option('--excludepix <range>', 'leave out the pixels between low and high')
    .option('--rms <level>', 'the noise, such as 0.1mJy (default: measured)')
    .option(
      '--noisefwhm <width>',
      'the width of a Gaussian that smoothed the noise (default: its correlation is measured)',
    )
    .option('--pbimage <image>', 'the primary beam that the image was divided by (default: measured from the noise)')
    .option('--model <file>', 'save the model as FITS')
    .option('--residual <file>', 'save the residual as FITS')
    .option('--plot <file>', 'save a picture of the data, the model and the residual, as PNG or SVG')
    .option('--csv <file>', 'save a row for each component')
    .option('--overwrite', 'replace files that recube did not write')
    .action(async (image, options) => (await import('../commands/imfit.ts')).imfitCommand(image, options))
}
