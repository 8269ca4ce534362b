import { type Conversion, isEmpty, type ScriptCall, type TaskMapping } from './call.ts'
import { NotConvertible } from './python/limits.ts'
import { numberOf, quote, textOf } from './python/values.ts'
import { valueFrom } from './vis-tasks.ts'

/** What CASA adds to `outfile` when it makes several moments, from moment -1 on. */
const MOMENT_ENDINGS =
  `average integrated weighted_coord weighted_dispersion_coord median median_coord standard_deviation rms
  abs_mean_dev maximum maximum_coord minimum minimum_coord`.split(/\s+/)

/**
 * In an expression, replaces each name of an image that the script made by IM0, IM1 and so on, and adds it to `inputs`.
 */
function withVariables({ files }: Conversion, expression: string, inputs: string[]): string {
  return expression.replace(/"([^"]*)"|'([^']*)'|[\w./]+/g, (all, double, single) => {
    const code = files.product(double ?? single ?? all)?.code
    if (code && !inputs.includes(code)) inputs.push(code)
    return code ? `IM${inputs.indexOf(code)}` : all
  })
}

function linkMask(call: ScriptCall): void {
  const { graph } = call.conversion
  call.link('mask')
  const [mask, inputs] = [call.currentValue('mask'), [] as string[]]
  const expression = typeof mask === 'string' ? withVariables(call.conversion, mask, inputs) : ''
  if (inputs.length === 0) return
  call.take('mask')
  call.setCode(
    'mask',
    graph.constant('mask', graph.call('immath', [`[${inputs.join(', ')}]`], new Map([['expr', quote(expression)]]))),
  )
}

function imageOf(call: ScriptCall, parameter = 'imagename'): string {
  linkMask(call)
  return call.conversion.files.image(call.path(parameter))
}

function produce({ graph, files }: Conversion, name: string, code: string): null {
  files.set(name, { kind: 'image', code: graph.constant(name, code), isWanted: true })
  return null
}

interface Derivation {
  readonly input?: string
  readonly output?: string
  /** Replaces the names of other images, in the task's parameters, by their handles. */
  readonly linkOthers?: (call: ScriptCall) => void
}

/** A task that makes one image from another. */
const deriving = (
  task: string,
  positions: string,
  { input = 'imagename', output = 'outfile', linkOthers }: Derivation = {},
): TaskMapping => [
  positions,
  (call, conversion) => {
    const [image, name] = [imageOf(call, input), call.path(output)]
    call.drop('overwrite')
    linkOthers?.(call)
    return produce(conversion, name, call.code(task, [image]))
  },
]

/** Replaces a parameter that must name an image by that image's handle, whether the script made it or it is on disk. */
function linkImage(call: ScriptCall, parameter: string): void {
  const value = call.currentValue(parameter)
  if (typeof value === 'string' && value !== '')
    call.setCode(parameter, call.conversion.files.image(call.path(parameter)))
}

/**
 * imregrid's template may be a word that is not a file's name, and the task can read a path itself. So only an image
 * that the script made becomes a handle.
 */
function linkTemplate(call: ScriptCall): void {
  call.link('template')
  if (call.currentValue('template')) call.setCode('template', quote(call.path('template')))
}

function picture(call: ScriptCall, task: string, input: string, fileParameter: string): null {
  const { graph, pictureName } = call.conversion
  const file = textOf(call.take(fileParameter) || pictureName())
  call.drop('showgui', 'overwrite', 'clearplots')
  graph.targets.set(
    file,
    graph.call('exportpng', [graph.constant(file, call.code(task, [input], true))], new Map([['file', quote(file)]])),
  )
  return null
}

/** CASA lays several rasters on top of each other, so each gets a picture, and the last has the name that was given. */
function imview(call: ScriptCall, { files, omit }: Conversion): null {
  const rasters = [call.take('raster') ?? []].flat()
  if (rasters.length === 0) throw new NotConvertible('it has no raster')
  if (rasters.length > 1) omit('note', `each of its ${rasters.length} rasters is drawn in a picture of its own`)
  const out = textOf(call.take('out') ?? '')
  for (const [at, raster] of rasters.entries()) {
    const settings = [...(raster instanceof Map ? raster : [['file', raster] as const])]
    for (const [name, value] of settings) call.put(textOf(name), value)
    call.put('out', out && at < rasters.length - 1 ? out.replace(/(\.\w+)?$/, `.${at + 1}$1`) : out)
    picture(call, 'imview', files.image(call.path('file')), 'out')
    call.drop(...settings.map(([name]) => textOf(name)))
  }
  return null
}

export const IMAGE_TASKS: Readonly<Record<string, TaskMapping>> = {
  impbcor: deriving('impbcor', 'imagename pbimage outfile', { linkOthers: (call) => linkImage(call, 'pbimage') }),
  imsmooth: deriving('imsmooth', 'imagename kernel', { linkOthers: (call) => linkImage(call, 'kimage') }),
  imsubimage: deriving('imsubimage', 'imagename outfile'),
  specsmooth: deriving('specsmooth', 'imagename outfile'),
  impv: deriving('impv', 'imagename outfile'),
  imregrid: deriving('imregrid', 'imagename template output', { output: 'output', linkOthers: linkTemplate }),
  makemask: deriving('makemask', 'mode inpimage inpmask output', {
    input: 'inpimage',
    output: 'output',
    linkOthers: (call) => call.link('inpmask'),
  }),
  immoments: [
    'imagename moments',
    (call, { graph, files }) => {
      const source = textOf(call.peek('imagename'))
      const [image, name] = [imageOf(call), call.take('outfile')]
      const moments = [call.peek('moments') ?? 0].flat().map(numberOf)
      const maps = graph.constant(textOf(name || 'moments'), call.code('immoments', [image]))
      for (const moment of moments) {
        const path = name && moments.length === 1 ? textOf(name) : `${name || source}.${MOMENT_ENDINGS[moment + 1]}`
        files.set(path, { kind: 'image', code: `${maps}[${moment}]`, isWanted: true })
      }
      return null
    },
  ],
  immath: [
    'imagename mode outfile expr',
    (call, conversion) => {
      const inputs = call.paths('imagename').map((name) => conversion.files.image(name))
      const [name, expression] = [textOf(call.take('outfile') || 'immath_results.im'), call.peek('expr')]
      if (typeof expression === 'string') call.put('expr', withVariables(conversion, expression, inputs))
      linkMask(call)
      call.link('imagemd')
      return produce(conversion, name, call.code('immath', [`[${inputs.join(', ')}]`]))
    },
  ],
  imcontsub: [
    'imagename linefile contfile',
    (call, conversion) => {
      const [image, line, continuum] = [imageOf(call), call.path('linefile'), call.take('contfile')]
      produce(conversion, line, call.code('imcontsub', [image]))
      return continuum ? produce(conversion, textOf(continuum), `${conversion.files.image(line)}.continuum`) : null
    },
  ],
  imstat: [
    'imagename axes',
    (call, conversion) => {
      const axes = call.peek('axes')
      return valueFrom(
        conversion,
        'stats',
        call.code('imstat', [imageOf(call)]),
        isEmpty(axes) || axes === -1 ? 'statistics' : 'lists',
      )
    },
  ],
  imfit: [
    'imagename box',
    (call, conversion) => {
      const [image, model, residual] = [imageOf(call), call.take('model'), call.take('residual')]
      const fit = valueFrom(conversion, 'fit', call.code('imfit', [image]))
      const [handle] = Object.values(fit.inputs)
      if (model) produce(conversion, textOf(model), `${handle}.model`)
      if (residual) produce(conversion, textOf(residual), `${handle}.residual`)
      return fit
    },
  ],
  imhead: [
    'imagename mode hdkey hdvalue',
    (call, conversion) => {
      const [name, mode] = [textOf(call.peek('imagename')), call.peek('mode') ?? 'summary']
      if (mode === 'summary' || mode === 'history')
        return void conversion.omit('note', 'it only prints. Use recube imhead')
      const code = call.code('imhead', [imageOf(call)])
      return mode === 'get' || mode === 'list' ? valueFrom(conversion, 'header', code) : produce(conversion, name, code)
    },
  ],
  specflux: [
    'imagename',
    (call, { graph, omit }) => {
      const file = call.peek('logfile')
      if (isEmpty(file)) omit('note', 'it only prints. Give it a logfile')
      else graph.targets.set(textOf(file), call.code('specflux', [imageOf(call)]))
      return undefined
    },
  ],
  importfits: [
    'fitsimage imagename',
    (call, { files }) => {
      const [from, to] = [call.path('fitsimage'), call.path('imagename')]
      call.drop('overwrite')
      call.finish()
      files.copy(from, to)
      return null
    },
  ],
  exportfits: [
    'imagename fitsimage',
    (call, { graph, files }) => {
      const product = files.product(textOf(call.peek('imagename')))
      const [image, file] = [imageOf(call), textOf(call.peek('fitsimage'))]
      graph.targets.set(file, call.code('exportfits', [image]))
      if (product) product.isWanted = false
      files.set(file, { kind: 'image', code: image, isWanted: false })
      return null
    },
  ],
  plotms: [
    'vis',
    (call, { files }) => {
      const name = call.path('vis')
      if (files.product(name)?.kind !== 'table') return picture(call, 'plotms', files.vis(name).code(), 'plotfile')
      call.rename('iteraxis', 'iteration')
      return picture(call, 'plotcal', files.table(name), 'plotfile')
    },
  ],
  plotants: [
    'vis figfile',
    (call, { files }) => picture(call, 'plotants', files.vis(call.path('vis')).code(), 'figfile'),
  ],
  plotcal: [
    'caltable xaxis yaxis',
    (call, { files }) => picture(call, 'plotcal', files.table(call.path('caltable')), 'figfile'),
  ],
  imview: ['raster', imview],
}
