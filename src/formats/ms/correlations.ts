const NAMES = (
  'Undefined I Q U V RR RL LR LL XX XY YX YY RX RY LX LY XR XL YR YL PP PQ QP QQ ' +
  'RCircular LCircular Linear Ptotal Plinear PFtotal PFlinear Pangle'
).split(' ')

/** The name of a CORR_TYPE. */
export const correlationName = (code: number): string => NAMES[code] ?? NAMES[0]

/** The CORR_TYPE of a name. */
export const correlationCode = (name: string): number => NAMES.indexOf(name)
