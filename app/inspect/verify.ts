import type { Verification, VerifyOptions } from '../../graph/verify/verify.ts'
import { runWith } from '../run.ts'

/** Checks every artifact and record. What is damaged is dropped, so that a run which needs it makes it again. */
export async function cacheVerify(options: VerifyOptions = {}): Promise<Verification> {
  return (await import('../../graph/verify/verify.ts')).verifyCache(options, runWith)
}
