// Times are in seconds since MJD 0, as in a MeasurementSet. MJD is the modified Julian date.

export const DAY_SECONDS = 86_400
export const MJD_OF_1970 = 40_587
export const MJD_OF_J2000 = 51_544.5
