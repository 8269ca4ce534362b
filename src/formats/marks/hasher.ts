// A mark, in a file or beside it, shows that recube wrote the file and that nobody has edited it. It holds the file's
// *recipe*: a hash of all that the file was written from.

/** Gives 32 hexadecimal digits for any plain data. Marks are only valid with the function that made them. */
export type ValueHasher = (value: unknown) => string
