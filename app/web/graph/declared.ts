// What the page needs of a graph, found from its declaration.
import { declaredHandles, type Handle, isHandle, mapHandles, nameOf, originOf } from '../../../graph/core/handle.ts'
import { taskNameOf, taskOf } from '../../../graph/define-task.ts'
import { exportsAmong, sourcesOf } from '../../../graph/report/products.ts'
import { immoments } from '../../../nodes/image/immoments.ts'
import { type Clean, cleansOf } from '../../../nodes/tclean/cleans.ts'
import { NO_CLEAN } from '../protocol.ts'
import { inOrder, isProduct, productName } from './names.ts'

type Params = ReadonlyMap<string, unknown>

/** A result that is shown if it turns out to be an image. */
export interface DeclaredProduct {
  readonly clean: string
  readonly name: string
  /** `image` and `image.tt0` are two handles of one result. */
  readonly handles: readonly Handle[]
  readonly files: readonly string[]
}

export interface DeclaredClean extends Clean {
  /** The products that are made for the page, whether or not the graph takes them. */
  readonly own: readonly Handle[]
  /** Moments 0 and 8, unless the graph takes moments of it. They are made if it has several planes. */
  readonly maps: readonly Handle[]
  /** Its CRTF files, as they are written. */
  readonly masks: readonly string[]
  readonly params: readonly string[]
  /** If its data come from a uvcontsub whose `fitspw` is a param: its name, and the visibilities that are fitted. */
  readonly fit?: { readonly name: string; readonly vis: Handle }
}

export interface Declaration {
  readonly cleans: readonly DeclaredClean[]
  readonly products: readonly DeclaredProduct[]
}

export const paramsAmong = (handles: readonly Handle[]) =>
  handles.map(originOf).filter((origin) => origin.kind === 'param')

function maskFiles({ options }: Clean, params: Params): string[] {
  const { mask } = Object(mapHandles(options, (handle) => params.get(Reflect.get(originOf(handle), 'name'))))
  const names = [mask].flat().flatMap((item) => (typeof item === 'string' ? item.trim() : []))
  return [...new Set(names.filter((name) => /^[^\n]*\.crtf$/i.test(name)))]
}

function fitOf({ setup }: Clean): DeclaredClean['fit'] {
  for (let at: Handle | undefined = setup; at; [at] = sourcesOf(at)) {
    if (!taskNameOf(at).startsWith('uvcontsub.')) continue
    const { fitspw, excludechans } = Reflect.get(originOf(at), 'parameters')
    const [origin, [vis]] = [isHandle(fitspw) ? originOf(fitspw) : undefined, sourcesOf(at)]
    const isEditable = origin?.kind === 'param' && typeof origin.default === 'string' && vis && !excludechans
    return isEditable ? { name: origin.name, vis } : undefined
  }
  return undefined
}

export function declarationOf(targets: unknown, params: Params): Declaration {
  const [handles, { all, of: cleanOf }] = [declaredHandles(targets), cleansOf(targets, params)]
  const cleans = all.map((clean): DeclaredClean => {
    const { cube, isCleaned } = clean
    const following = handles.filter((handle) => cleanOf(handle) === clean)
    const wantsMaps = isCleaned && !following.some((handle) => taskNameOf(handle) === 'immoments')
    return {
      ...clean,
      own: isCleaned ? [cube.image, cube.residual, cube.model, cube.mask, cube.psf] : [],
      maps: wantsMaps ? Object.values(immoments(cube.image, { moments: [0, 8] })) : [],
      masks: isCleaned ? maskFiles(clean, params) : [],
      params: [...new Set(paramsAmong(declaredHandles(following)).map(({ name }) => name))],
      fit: fitOf(clean),
    }
  })
  const exports = exportsAmong(handles, params)
  const byOrigin = new Map<unknown, Handle[]>()
  for (const handle of new Set([...cleans.flatMap(({ own, maps }) => [...own, ...maps]), ...handles])) {
    const origin = originOf(handle)
    if (origin.kind === 'param' || taskOf(handle).writes || !isProduct(taskNameOf(handle), taskOf(handle).internal))
      continue
    byOrigin.set(origin, [...(byOrigin.get(origin) ?? []), handle])
  }
  const products = [...byOrigin.values()].map((same) => ({
    clean: cleanOf(same[0])?.name ?? NO_CLEAN,
    name: productName(nameOf(same[0])),
    handles: same,
    files: exports.flatMap(([file, writer]) => (same.includes(sourcesOf(writer)[0]) ? file : [])),
  }))
  return { cleans, products: inOrder(products) }
}
