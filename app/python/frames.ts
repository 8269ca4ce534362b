// A frame is two lengths, each a little-endian 32-bit number, then a message in MessagePack, then raw bytes.
import { Packr } from 'msgpackr'

const HEAD_BYTES = 8

/** Plain MessagePack, without the extensions that the cache uses. */
const packr = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true, int64AsType: 'number' })

export interface Frame {
  readonly message: unknown
  /** They have their `buffer` to themselves. */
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
  const chunks = input[Symbol.asyncIterator]()
  let rest: Buffer = Buffer.alloc(0)
  const take = async (count: number): Promise<Buffer | undefined> => {
    const taken = Buffer.allocUnsafeSlow(count)
    for (let at = 0; at < count; ) {
      if (rest.length === 0) rest = (await chunks.next()).value
      if (!rest) return undefined
      const copied = rest.copy(taken, at)
      at += copied
      rest = rest.subarray(copied)
    }
    return taken
  }
  for (;;) {
    const head = await take(HEAD_BYTES)
    const packed = head && (await take(head.readUInt32LE(0)))
    const bytes = packed && (await take(head.readUInt32LE(4)))
    if (!bytes) return
    yield { message: packr.unpack(packed), bytes }
  }
}
