// A frame is two lengths, each a little-endian 32-bit number, then a message in MessagePack, then raw bytes.
import { Packr } from 'msgpackr'

const HEAD_BYTES = 8

/** Plain MessagePack, without the extensions that the cache uses. */
const packr = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true, int64AsType: 'number' })

export interface Frame {
  readonly message: unknown
  readonly bytes: Buffer
}

/** All of a frame but its raw bytes, so that those need not be copied. */
export function frameStart(message: object, byteCount = 0): Buffer {
  const [head, packed] = [Buffer.alloc(HEAD_BYTES), packr.pack(message)]
  head.writeUInt32LE(packed.length, 0)
  head.writeUInt32LE(byteCount, 4)
  return Buffer.concat([head, packed])
}

/** A frame that the stream's end cuts short is dropped. */
export async function* readFrames(input: AsyncIterable<Buffer>): AsyncGenerator<Frame> {
  let parts: Buffer[] = []
  let [size, needed] = [0, HEAD_BYTES]
  for await (const chunk of input) {
    parts.push(chunk)
    size += chunk.length
    while (size >= needed) {
      const held = Buffer.concat(parts)
      const middle = HEAD_BYTES + held.readUInt32LE(0)
      const end = middle + held.readUInt32LE(4)
      if (size < end) {
        ;[parts, needed] = [[held], end]
        break
      }
      yield { message: packr.unpack(held.subarray(HEAD_BYTES, middle)), bytes: held.subarray(middle, end) }
      ;[parts, size, needed] = [[held.subarray(end)], size - end, HEAD_BYTES]
    }
  }
}
