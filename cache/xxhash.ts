import xxhash from 'xxhash-wasm'

/** A bundle is a script, which cannot wait: there, the build puts its loader's instance in place of this. */
export const xxh = await xxhash()
