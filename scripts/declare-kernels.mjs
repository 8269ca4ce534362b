// Makes the TypeScript signatures of the kernels from their AssemblyScript source.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'

const FOLDER = 'src/kernels/assembly'
const SIGNATURES = 'src/kernels/signatures.ts'
const EXPORTED_FUNCTION = /^export function (\w+)\(([^)]*)\): (\w+)/gm
const WIDE_TYPES = ['i64', 'u64', 'v128']

const HEADER = `// The build makes this file from assembly/. Do not edit it.

/** A \`usize\`. An array in the kernels' memory stands for its address. */
type Address = number | ArrayBufferView

export interface Kernels {`

const sourcesIn = (options) =>
  readdirSync(FOLDER, options)
    .filter((name) => name.endsWith('.ts'))
    .sort()
    .map((name) => `${FOLDER}/${name}`)

/** The files whose exported functions are kernels. */
export const kernelFiles = () => sourcesIn({})

/** Those files, and the ones that they import. */
export const kernelSources = () => sourcesIn({ recursive: true })

function numberType(type, kernel) {
  if (!WIDE_TYPES.includes(type)) return 'number'
  throw new Error(`The kernel ${kernel} takes or returns a ${type}, which JavaScript cannot pass as a number.`)
}

function signatureOf([, name, list, result]) {
  const parameters = [...list.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '').matchAll(/(\w+): (\w+)/g)].map(
    ([, parameter, type]) => `${parameter}: ${type === 'usize' ? 'Address' : numberType(type, name)}`,
  )
  return `  ${name}(${parameters.join(', ')}): ${result === 'void' ? 'void' : numberType(result, name)}`
}

/** Rewrites the signatures if the kernels' source has changed them. */
export function declareKernels() {
  const names = new Set()
  const sections = kernelFiles().flatMap((file) => {
    const kernels = [...readFileSync(file, 'utf8').matchAll(EXPORTED_FUNCTION)]
    for (const [, name] of kernels) {
      // The compiler would keep one of them, and say nothing.
      if (names.has(name)) throw new Error(`Two kernels are named ${name}. Rename one.`)
      names.add(name)
    }
    return kernels.length > 0 ? [`  // ${file.slice(FOLDER.length + 1)}`, ...kernels.map(signatureOf)] : []
  })
  const text = [HEADER, ...sections, '}\n'].join('\n')
  if (!existsSync(SIGNATURES) || readFileSync(SIGNATURES, 'utf8') !== text) writeFileSync(SIGNATURES, text)
}
