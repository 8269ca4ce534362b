// What several files of kernels share. This folder is not compiled by itself, so its exports do not become kernels.

/** A `usize` that is a count, a size, a stride or an index. Unlike an address, TypeScript passes only a number for it. */
export type Count = usize

/** The bits of a blank, as a 32-bit float. Every NaN is stored as this one, so that results have the same bits anywhere. */
export const BLANK: i32 = 0x7fc00000
