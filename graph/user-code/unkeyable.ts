/** Why a node cannot be keyed. Its message ends the sentence "it uses [the variable that led here], which ...". */
export class Unkeyable extends Error {}
