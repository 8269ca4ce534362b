import { SWITCHED } from '../../nodes/vis/mstransform.ts'
import { type Conversion, isEmpty, type ScriptCall, type TaskMapping } from './call.ts'
import { ScriptSet } from './measurement-set.ts'
import { NotConvertible } from './python/limits.ts'
import { Deferred, isTrue, type PythonValue, quote, str, textOf } from './python/values.ts'

export function inputOf(call: ScriptCall): ScriptSet {
  const set = call.conversion.files.vis(call.path('vis'))
  set.isUsed = true
  return set
}

export function inputsOf(call: ScriptCall): ScriptSet[] {
  const sets = call.paths('vis').map((name) => call.conversion.files.vis(name))
  if (sets.length === 0) throw new NotConvertible('it gives no vis')
  for (const set of sets) set.isUsed = true
  return sets
}

export const fieldOf = (call: ScriptCall): string =>
  isEmpty(call.currentValue('field')) ? '' : String(str(call.currentValue('field') as PythonValue))

function produce({ graph, files }: Conversion, name: string, code: string, mayHaveCorrected = false): string {
  const handle = graph.constant(name, code)
  files.set(name, new ScriptSet(graph, name, handle, mayHaveCorrected))
  return handle
}

/** CASA's mstransform ignores some parameters unless their switch is on, and recube's refuses them. */
function dropSwitchedOff(call: ScriptCall): void {
  for (const [name, parameters] of Object.entries(SWITCHED)) {
    const idle = parameters.filter((parameter) => call.currentValue(parameter) !== undefined)
    if (idle.length === 0 || isTrue(call.peek(name) ?? false)) continue
    call.drop(...idle)
    call.conversion.omit('note', `without ${name}=True, CASA ignores ${idle.join(', ')}`)
  }
}

/** A task that makes a new set from one. */
const deriving = (task: string): TaskMapping => [
  'vis outputvis',
  (call, conversion) => {
    const set = inputOf(call)
    const columns = String(
      call.currentValue('datacolumn') ?? (/^(cvel|hanningsmooth|phaseshift)/.test(task) ? 'all' : ''),
    )
    const model = /model|all/i.test(columns) ? set.modelFor(fieldOf(call)) : undefined
    const input = model ? conversion.graph.call('predict', [set.code(), model]) : set.code()
    const output = call.path('outputvis')
    if (task === 'mstransform') dropSwitchedOff(call)
    produce(conversion, output, call.code(task, [input]), /all|,/i.test(columns))
    return null
  },
]

const changing = (task: string): TaskMapping => [
  'vis',
  (call) => {
    const set = call.conversion.files.vis(call.path('vis'))
    set.change(task, call.parameters(task))
    return undefined
  },
]

const uvcontsub: TaskMapping = [
  'vis',
  (call, conversion) => {
    const set = inputOf(call)
    const output = call.take('outputvis')
    // Only the newer uvcontsub has outputvis. It reads DATA by default, and recube recognises it by fitspec.
    if (output) call.putDefault('fitspec', '')
    if (output) call.putDefault('datacolumn', 'data')
    const wantsContinuum = call.flag('want_cont', false)
    const line = produce(
      conversion,
      output ? textOf(output) : `${set.name}.contsub`,
      call.code('uvcontsub', [set.code()]),
    )
    if (wantsContinuum) produce(conversion, `${set.name}.cont`, `${line}.continuum`)
    return null
  },
]

function linkTables(call: ScriptCall): void {
  const tables = call.paths('gaintable').map((name) => call.conversion.files.table(name))
  if (tables.length > 0) call.setCode('gaintable', `[${tables.join(', ')}]`)
}

function flagging(task: 'flagdata' | 'applycal', call: ScriptCall, { files }: Conversion): null {
  const set = files.vis(call.path('vis'))
  if (task === 'applycal') linkTables(call)
  if (call.flag('flagbackup', true)) set.backUp(task)
  set.change(task, call.parameters(task))
  return null
}

function withModel(call: ScriptCall, set: ScriptSet): void {
  const model = isEmpty(call.peek('smodel')) ? set.modelFor(fieldOf(call)) : undefined
  if (model) call.setCode('model', model)
}

/** A value that a graph's run gives, and that a script may compute with. */
export function valueFrom({ graph }: Conversion, wanted: string, code: string, kind?: Deferred['kind']): Deferred {
  const name = graph.constant(wanted, code)
  return Deferred.ofHandle(name, name, kind)
}

export const VIS_TASKS: Readonly<Record<string, TaskMapping>> = {
  ...Object.fromEntries(
    ['split', 'mstransform', 'cvel', 'cvel2', 'hanningsmooth', 'phaseshift'].map((task) => [task, deriving(task)]),
  ),
  oldsplit: deriving('split'),
  split2: deriving('split'),
  uvcontsub,
  uvcontsub_old: uvcontsub,
  statwt: changing('statwt'),
  initweights: changing('initweights'),
  applycal: ['vis', (call, conversion) => flagging('applycal', call, conversion)],
  flagdata: [
    'vis mode',
    (call, conversion) => {
      if (call.peek('mode') !== 'summary') return flagging('flagdata', call, conversion)
      return valueFrom(conversion, 'flags', call.code('flagdata', [inputOf(call).code()]))
    },
  ],
  concat: [
    'vis concatvis',
    (call, conversion) => {
      const output = call.path('concatvis')
      // CASA adds to a set that is there already.
      const sets = [...(conversion.files.has(output) ? [conversion.files.vis(output)] : []), ...inputsOf(call)]
      produce(conversion, output, call.code('concat', [`[${sets.map((set) => set.code()).join(', ')}]`]), true)
      return null
    },
  ],
  importuvfits: [
    'fitsfile vis',
    (call, { files }) => {
      const [from, to] = [call.path('fitsfile'), call.path('vis')]
      call.finish()
      files.copy(from, to)
      return null
    },
  ],
  gaincal: [
    'vis caltable',
    (call, { graph, files }) => {
      const [set, name] = [inputOf(call), call.path('caltable')]
      withModel(call, set)
      const smodel = call.take('smodel')
      if (!isEmpty(smodel)) call.setCode('smodel', graph.code(smodel as PythonValue, 'smodel'))
      linkTables(call)
      files.set(name, { kind: 'table', code: graph.constant(name, call.code('gaincal', [set.code()])), isWanted: true })
      return null
    },
  ],
  uvsub: [
    'vis',
    (call, { files }) => {
      const set = files.vis(call.path('vis'))
      withModel(call, set)
      set.change('uvsub', call.parameters('uvsub'))
      return null
    },
  ],
  ft: [
    'vis field spw model',
    (call, { files }) => {
      const [set, field, images] = [
        files.vis(call.path('vis')),
        fieldOf(call),
        call.paths('model').map((name) => files.image(name)),
      ]
      const isColumn = call.flag('usescratch', false)
      if (images.length === 0 || call.flag('incremental', false))
        throw new NotConvertible('it adds to a model, or has no image of one. See predict')
      call.drop('field', 'nterms')
      call.finish()
      set.saveModel({ code: images.length > 1 ? `[${images.join(', ')}]` : images[0], field, isColumn })
      return null
    },
  ],
  flagmanager: [
    'vis mode versionname',
    (call, { files }) => {
      const [set, mode] = [files.vis(call.path('vis')), call.take('mode') ?? 'list']
      if (
        !['save', 'restore', 'list', 'delete'].includes(textOf(mode)) ||
        (call.take('merge') ?? 'replace') !== 'replace'
      ) {
        throw new NotConvertible('it renames or merges versions of the flags')
      }
      if (mode === 'save' || mode === 'restore') set[mode](call.path('versionname'))
      return null
    },
  ],
  clearcal: [
    'vis',
    (call, { files }) => {
      const set = files.vis(call.path('vis'))
      call.drop('addmodel')
      call.finish()
      set.clearcal()
      return null
    },
  ],
  delmod: [
    'vis otf field scr',
    (call, { files }) => {
      const [set, field] = [files.vis(call.path('vis')), fieldOf(call)]
      const [virtual, column] = [call.flag('otf', true), call.flag('scr', false)]
      set.models = set.models.filter((model) =>
        model.isColumn ? !column : !virtual || (field !== '' && model.field !== field),
      )
      return null
    },
  ],
  exportuvfits: [
    'vis fitsfile',
    (call, { graph }) => {
      graph.targets.set(textOf(call.peek('fitsfile')), call.code('exportuvfits', [inputOf(call).code()]))
      return null
    },
  ],
  listobs: [
    'vis',
    (call, { graph, files, omit }) => {
      const file = call.peek('listfile')
      if (isEmpty(file)) omit('note', 'it only prints. Use recube listobs')
      else graph.targets.set(textOf(file), call.code('listobs', [files.vis(call.path('vis')).code()]))
      return undefined
    },
  ],
  vishead: [
    'vis mode',
    (call, { omit }) => {
      if (call.peek('mode') === 'put') throw new NotConvertible('inputs are never written to')
      return void omit('note', 'it only prints. Use recube vishead')
    },
  ],
  'analysisUtils.commonAntennas': [
    'vis',
    (call, conversion) => valueFrom(conversion, 'antennas', call.code('commonAntennas', [inputOf(call).code()])),
  ],
  'analysisUtils.invertChannelRanges': [
    'invertstring nchan',
    (call, conversion) => {
      const text = quote(call.path('invertstring'))
      if (!isEmpty(call.peek('vis'))) call.setCode('vis', conversion.files.vis(call.path('vis')).code())
      call.drop('vis')
      return valueFrom(conversion, 'inverse', call.code('invertChannelRanges', [text]))
    },
  ],
}

export const listOf = (sets: readonly ScriptSet[]): string =>
  sets.length > 1 ? `[${sets.map((set) => set.code()).join(', ')}]` : sets[0].code()
