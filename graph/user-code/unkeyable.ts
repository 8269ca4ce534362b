/** Thrown on meeting something that cannot be hashed. Its message completes "it uses [the variable], which ...". */
export class Unkeyable extends Error {}
