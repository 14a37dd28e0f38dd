/** The integer that stands for an amplitude of 1, or a phase of π. */
export const FULL_SCALE = 32766;

/** The time between waveform samples, and between acquired samples. */
export const RASTER_US = 4;

/** The proton's gyromagnetic ratio over 2π. */
export const GAMMA_HZ_PER_GAUSS = 4257.6;

/** 1 G/cm in mT/m. */
export const MT_PER_M_PER_GAUSS_PER_CM = 10;

/** The k-space distance, in cycles/mm, that 1 G/cm covers in 1 µs. */
export const CYCLES_PER_MM_PER_GAUSS_PER_CM_US = GAMMA_HZ_PER_GAUSS * 1e-7;

/** The header of a Pfile of revision 26. */
export const PFILE_HEADER_BYTES = 213_684;

export const GAUSS_PER_TESLA = 1e4;
