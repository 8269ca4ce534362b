import { closeSync, openSync, writeSync } from 'node:fs'

/** Writes all of an array at a place in a file. One call may write only part, as a disk fills. */
export function writeAt(file: number, array: NodeJS.ArrayBufferView, position: number): void {
  for (let done = 0; done < array.byteLength; ) {
    done += writeSync(file, array, done, array.byteLength - done, position + done)
  }
}

/** Uses an open file. 'r+' never creates one, so a job that outlasts an interrupted export leaves nothing behind. */
export function withFile<Value>(path: string, mode: 'r' | 'r+' | number, use: (file: number) => Value): Value {
  const file = openSync(path, mode)
  try {
    return use(file)
  } finally {
    closeSync(file)
  }
}
