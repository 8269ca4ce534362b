// Converts tclean, and the older clean by translating its parameters to tclean's.
import { type Conversion, isEmpty, type ScriptCall, type TaskMapping } from './call.ts'
import { NotConvertible } from './python/limits.ts'
import { isNumber, isTrue, itemsOf, numberOf, type PythonValue, textOf } from './python/values.ts'
import { fieldOf, inputsOf, listOf } from './vis-tasks.ts'

/** The endings of the files that a clean leaves, and the part of its result that each is. */
function productsOf(terms: number, hasPbcor: boolean, isMosaic: boolean): [ending: string, part: string][] {
  const inTerms = (names: string[], count: number): string[] =>
    terms === 0 ? names : names.flatMap((name) => Array.from({ length: count }, (_, term) => `${name}.tt${term}`))
  const images = inTerms(['image'], terms)
  const same = [
    ...images,
    ...inTerms(['residual', 'model'], terms),
    ...inTerms(['psf', 'sumwt'], 2 * terms - 1),
    ...inTerms(['pb'], 1),
    'mask',
  ]
  if (terms > 1) same.push('alpha', 'alpha.error')
  if (terms > 2) same.push('beta')
  if (isMosaic && terms === 0) same.push('weight')
  const corrected = hasPbcor
    ? images.map((name): [string, string] => [`${name}.pbcor`, name.replace('image', 'pbcor')])
    : []
  return [...same.map((name): [string, string] => [name, name.replace('.error', 'Error')]), ...corrected]
}

/** CASA restarts from the model and the mask of an earlier clean of the same name. This passes them on explicitly. */
function continueFromFiles(call: ScriptCall, name: string, terms: number): void {
  const { files } = call.conversion
  const endings = terms === 0 ? ['model'] : Array.from({ length: terms }, (_, term) => `model.tt${term}`)
  const models = endings.flatMap((ending) => files.product(`${name}.${ending}`) ?? [])
  if (models.some(({ isCleaned }) => isCleaned))
    call.setCode('startmodel', terms > 1 ? `[${models.map(({ code }) => code).join(', ')}]` : models[0].code)
  const mask = files.product(`${name}.mask`)
  if (mask?.isCleaned && isEmpty(call.peek('mask')) && (call.peek('usemask') ?? 'user') === 'user')
    call.setCode('mask', mask.code)
}

/** Components for each plane, beyond which a clean usually ends at its threshold. */
const AMPLE_ITERATIONS = 1000
/** For a cube that does not say how many planes it has. */
const USUAL_PLANES = 100

/** CASA lets every plane of a cube take a whole cycle before it counts, and so goes far beyond a small `niter`. */
function noteShortClean(call: ScriptCall): void {
  const numberFor = (name: string, byDefault: number): number => {
    const value = call.currentValue(name) ?? null
    return isNumber(value) && numberOf(value) > 0 ? numberOf(value) : byDefault
  }
  const [niter, planes] = [numberFor('niter', 0), numberFor('nchan', USUAL_PLANES)]
  const inCasa = planes * Math.min(niter, numberFor('cycleniter', niter))
  if (!/^cube/i.test(String(call.currentValue('specmode'))) || inCasa <= niter) return
  const threshold = call.currentValue('threshold') ?? 0
  const isZero = isNumber(threshold)
    ? numberOf(threshold) === 0
    : typeof threshold === 'string' && !(Number.parseFloat(threshold) > 0)
  const hasGoal = !isZero || numberFor('nsigma', 0) > 0
  if (hasGoal && niter >= AMPLE_ITERATIONS * planes) return
  call.conversion.omit(
    'note',
    `niter=${niter} will not go as far as in CASA, which lets each channel take a whole cycle: here it is the most for the cube. ` +
      (hasGoal ? 'Raise it, so that the clean stops at its threshold' : 'Raise it, and give a threshold'),
  )
}

function tclean(call: ScriptCall, { graph, files, omit }: Conversion): string {
  const [sets, name, field] = [inputsOf(call), call.path('imagename'), fieldOf(call)]
  // CASA's other word for it.
  if (/^cont$/i.test(String(call.currentValue('specmode')))) call.put('specmode', 'mfs')
  const isTaylor = call.currentValue('deconvolver') === 'mtmfs'
  const terms = isTaylor ? numberOf(call.peek('nterms') ?? 2) : 0
  const saved = call.take('savemodel') ?? 'none'
  const saveModel = (code: string): void => {
    if (saved !== 'none') for (const set of sets) set.saveModel({ code, field, isColumn: saved === 'modelcolumn' })
  }
  const [restarts, findsResidual, hasPbcor] = [
    call.flag('restart', true),
    call.flag('calcres', true),
    call.flag('pbcor', false),
  ]
  const earlier = restarts ? files.product(`${name}.model${isTaylor ? '.tt0' : ''}`) : undefined
  const isCleaned = (call.currentValue('niter') ?? 0) !== 0
  if (earlier && !findsResidual && !isCleaned && !hasPbcor && isEmpty(call.currentValue('restoringbeam'))) {
    // The usual way to have a model saved after a clean.
    saveModel(earlier.code.replace(/\.tt0$/, ''))
    return name
  }
  if (call.flag('interactive', false))
    omit('unconverted', 'a mask cannot be drawn during a run. Give one, or draw it with recube view')
  call.drop('calcpsf')
  if (call.currentValue('gridder') === 'widefield' && numberOf(call.take('facets') ?? 1) !== 1)
    omit('note', 'the w term is corrected over the whole image, with no facets')
  for (const parameter of ['mask', 'startmodel']) call.link(parameter)
  if (restarts) continueFromFiles(call, name, terms)
  const clean = graph.constant(name, call.code('tclean', [listOf(sets)]))
  for (const [ending, part] of productsOf(terms, hasPbcor, call.currentValue('gridder') === 'mosaic')) {
    const isWanted = /^image(\.tt0)?(\.pbcor)?$/.test(ending)
    files.set(`${name}.${ending}`, {
      kind: 'image',
      code: `${clean}.${part}`,
      isWanted,
      isCleaned: isCleaned || earlier?.isCleaned,
    })
  }
  saveModel(`${clean}.model`)
  return name
}

/** The older task also takes a mask as corners in pixels. */
function boxesOf(mask: PythonValue): PythonValue {
  const isBox = (item: PythonValue): boolean => Array.isArray(item) && item.length === 4 && item.every(isNumber)
  const box = (item: PythonValue): PythonValue => {
    if (!isBox(item)) return item
    const [left, bottom, right, top] = itemsOf(item).map(numberOf)
    return `box[[${left}pix, ${bottom}pix], [${right}pix, ${top}pix]]`
  }
  return isBox(mask) ? box(mask) : itemsOf(mask).map(box)
}

function oldClean(call: ScriptCall, conversion: Conversion): undefined {
  const { files, omit } = conversion
  const mode = textOf(call.take('mode') ?? 'mfs')
  if (!['mfs', 'channel', 'velocity', 'frequency'].includes(mode))
    throw new NotConvertible(`clean has no mode '${mode}'`)
  call.put('specmode', mode === 'mfs' ? 'mfs' : 'cube')
  if (mode === 'mfs') call.drop('start', 'width', 'nchan', 'interpolation')
  else {
    call.put('perchanweightdensity', false)
    omit('note', "clean's niter counted for each channel, and tclean's counts for the cube. Raise it, to go as far")
  }
  const [psfmode, scales] = [textOf(call.take('psfmode') ?? 'clark'), call.take('multiscale')]
  const isTaylor = mode === 'mfs' && numberOf(call.peek('nterms') ?? 1) > 1
  call.put('deconvolver', isTaylor ? 'mtmfs' : isEmpty(scales) ? psfmode.replace('clarkstokes', 'clark') : 'multiscale')
  if (isEmpty(scales)) call.drop('smallscalebias', 'negcomponent')
  else {
    call.put('scales', scales as PythonValue)
    call.putDefault('smallscalebias', 0.6)
  }
  const imagermode = textOf(call.take('imagermode') ?? 'csclean')
  if (imagermode === 'mosaic') {
    call.put('gridder', 'mosaic')
    call.putDefault('mosweight', false)
    if (call.currentValue('ftmachine') === 'mosaic') call.drop('ftmachine')
  } else if (imagermode === 'csclean' || imagermode === '') call.drop('mosweight', 'ftmachine', 'scaletype')
  else throw new NotConvertible(`clean has no imagermode '${imagermode}'`)
  const gridmode = textOf(call.take('gridmode') ?? '')
  if (gridmode === '') call.drop('wprojplanes', 'facets')
  else if (gridmode !== 'widefield') throw new NotConvertible(`recube has no gridmode '${gridmode}'`)
  else if (imagermode === 'mosaic') call.put('wprojplanes', -1)
  else call.put('gridder', 'widefield')

  // The older task's defaults, where they differ from tclean's.
  call.putDefault('imsize', 256)
  call.putDefault('niter', 500)
  if (String(call.currentValue('weighting')).startsWith('briggs')) call.putDefault('robust', 0)
  const [isTapered, taper] = [call.flag('uvtaper', false), call.take('outertaper')]
  if (isTapered && taper) call.put('uvtaper', taper)
  const threshold = call.currentValue('threshold')
  if (threshold !== undefined && isNumber(threshold))
    call.put('threshold', `${numberOf(call.take('threshold') as PythonValue)}mJy`)
  if (Array.isArray(call.currentValue('mask'))) call.put('mask', boxesOf(call.take('mask') as PythonValue))
  call.rename('minpb', 'pblimit')
  call.rename('modelimage', 'startmodel')
  call.put('savemodel', call.flag('usescratch', false) ? 'modelcolumn' : 'virtual')
  call.drop('npercycle', 'allowchunk', 'chaniter')

  const isCorrected = isTrue(call.peek('pbcor') ?? false)
  const name = tclean(call, conversion)
  files.copy(`${name}.pb${isTaylor ? '.tt0' : ''}`, `${name}.flux`)
  files.remove(`${name}.pb`)
  if (!isCorrected || isTaylor) return
  files.copy(`${name}.image.pbcor`, `${name}.image`)
  files.remove(`${name}.image.pbcor`)
}

export const CLEAN_TASKS: Readonly<Record<string, TaskMapping>> = {
  tclean: [
    'vis',
    (call, conversion) => {
      noteShortClean(call)
      return void tclean(call, conversion)
    },
  ],
  clean: ['vis imagename', oldClean],
}
