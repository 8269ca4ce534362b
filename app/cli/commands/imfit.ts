import { DataError } from '../../../src/errors.ts'
import { fitLines } from '../../../src/image/source-fit/table.ts'
import {
  exportcsv,
  exportfits,
  exportpng,
  type Handle,
  type Image,
  imfit,
  readImage,
  type SourceFit,
} from '../../library.ts'
import { answer } from '../exit.ts'
import { pathOf } from './look.ts'
import { type ImageOptions, imageOf, numberOf, parametersOf, runAndTell } from './on-image.ts'

type Typed = 'ngauss' | 'includepix' | 'excludepix' | 'noisefwhm' | 'pbimage' | 'model' | 'residual' | 'plot' | 'csv'
type Options = ImageOptions & { readonly [Name in Typed]?: string } & { readonly overwrite?: boolean }

/** It exits with 1 if no channel gave numbers. */
export async function imfitCommand(image: string, given: Options): Promise<void> {
  const { model, residual, plot, csv, overwrite, ...rest } = given
  const { ngauss, includepix, excludepix, noisefwhm, pbimage } = given
  const fit = imfit(imageOf(image, given), {
    ...parametersOf(rest),
    ngauss: numberOf('ngauss', ngauss),
    includepix: includepix?.split(','),
    excludepix: excludepix?.split(','),
    noisefwhm: Number(noisefwhm) || noisefwhm,
    pbimage: pbimage && readImage(pathOf('--pbimage', pbimage)),
  })
  const asFits = (option: string, file: string | undefined, made: Handle<Image>) =>
    file !== undefined && exportfits(made, { fitsimage: pathOf(option, file), overwrite })
  const files = [
    asFits('--model', model, fit.model),
    asFits('--residual', residual, fit.residual),
    plot !== undefined && exportpng(fit, { file: pathOf('--plot', plot), overwrite }),
    csv !== undefined && exportcsv(fit, { file: pathOf('--csv', csv), overwrite }),
  ]
  const { values, notes, warnings } = await runAndTell([fit, ...files.filter(Boolean)], given)
  const found = values[0] as SourceFit
  if (found.results.nelements === 0) throw new DataError(`imfit measured no source in ${image}.`)
  answer(given, { ...found, notes, warnings }, () => fitLines(found))
}
