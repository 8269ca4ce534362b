// Runs a program over planes, a block at a time, so that its intermediate values stay in the processor's cache.
import { doubles, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { codeOf, OPERATIONS, type Operation } from './operations.ts'

/** A number or an input is put on a stack, and an operation replaces its operands there with its result. */
export type Instruction = number | Operation | { readonly input: number }

const BLOCK = 2048
const BLOCK_BYTES = 8 * BLOCK

const operateOnBlock = kernel('operateOnBlock')
const fillBlock = kernel('fillBlock')
const pixelsToBlock = kernel('pixelsToBlock')
const blockToPixels = kernel('blockToPixels')
const copyBlanks = kernel('copyBlanks')

export function operateOnNumbers(operation: Operation, operands: readonly number[]): number {
  return scoped(() => {
    const stack = doubles(6)
    for (const [index, operand] of operands.entries()) stack[2 * index] = operand
    operateOnBlock(codeOf(operation), stack, 16, 1)
    return stack[0]
  })
}

/** The inputs are in the kernels' memory. The result replaces the first. */
export function evaluate(program: readonly Instruction[], inputs: readonly Float32Array[]): Float32Array {
  const [result] = inputs
  let [height, highest] = [0, 0]
  const placed = program.map((step) => {
    height += typeof step === 'string' ? 1 - OPERATIONS[step] : 1
    highest = Math.max(highest, height)
    return { step, code: typeof step === 'string' ? codeOf(step) : -1, offset: (height - 1) * BLOCK }
  })
  scoped(() => {
    // The kernel loads a second operand even where there is none.
    const stack = doubles((highest + 1) * BLOCK)
    for (let start = 0; start < result.length; start += BLOCK) {
      const count = Math.min(BLOCK, result.length - start)
      for (const { step, code, offset } of placed) {
        const address = stack.byteOffset + 8 * offset
        if (typeof step === 'number') fillBlock(address, step, count)
        else if (typeof step === 'string') operateOnBlock(code, address, BLOCK_BYTES, count)
        else pixelsToBlock(address, inputs[step.input].byteOffset + 4 * start, count)
      }
      blockToPixels(result.byteOffset + 4 * start, stack, count)
    }
  })
  copyBlanks(result, result, result.length)
  return result
}
