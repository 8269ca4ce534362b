// A task and its stages share a file, but a worker thread needs only the stages, and loading Effect would slow its
// start. So in the workers' bundle, a top-level constant of nodes/ is kept only if it defines a stage or a view, or if
// one of those uses it. Two tests check that no stage is lost, and that Effect is left out.
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { parse } from 'acorn'
import { transformSync } from 'esbuild'

/** The names of the functions that make stages and views known, such as `defineStage` and `planeView`. */
const DEFINES = /(Stage|View)$/

const pure = (expression) => `/* @__PURE__ */ (() => (${expression}))()`

function withPureConstants(source) {
  let { code } = transformSync(source, { loader: 'ts' })
  const { body } = parse(code, { ecmaVersion: 'latest', sourceType: 'module' })
  for (const { id, init, start, end } of body
    .flatMap((node) => (node.declaration ?? node).declarations ?? [])
    .reverse()) {
    if (!init || /Function|^Literal/.test(init.type) || DEFINES.test(init.callee?.name ?? '')) continue
    const [target, value] = [id, init].map((node) => code.slice(node.start, node.end))
    // The bundler never drops `{ a, b } = table`, so each name gets a constant of its own.
    const parts = id.properties?.map(({ key, value: { name } }) => `${name} = ${pure(`(${value}).${key.name}`)}`)
    code = code.slice(0, start) + (parts?.join(', ') ?? `${target} = ${pure(value)}`) + code.slice(end)
  }
  return code
}

export const shakeTasks = {
  name: 'shake-tasks',
  setup(build) {
    const isTask = (path) => path.startsWith(resolve(build.initialOptions.absWorkingDir ?? '.', 'nodes'))
    build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      isTask(path) ? { contents: withPureConstants(readFileSync(path, 'utf8')) } : undefined,
    )
    // Any other file of ours is left out unless something of it is used.
    build.onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir, kind }) => {
      // Stages are synchronous, so what is loaded on demand is the main thread's.
      if (kind === 'dynamic-import') return { path, external: true }
      const file = resolve(resolveDir, path)
      return { path: file, sideEffects: isTask(file) }
    })
  },
}
