import xxhash from 'xxhash-wasm'

/** A bundle is a script and has no top-level await, so the build replaces this module with the loader's instance. */
export const xxh = await xxhash()
