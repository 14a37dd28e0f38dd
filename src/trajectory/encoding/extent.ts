import { inputError } from '../../scan/diagnostic.js';

/** What `--fov` and `--matrix` give. They override both what a file states and what its waveforms show. */
export interface ImageExtent {
  /** Along x, y and z. One value stands for both axes in the plane, and two for each. */
  fovMm?: number[];
  matrix?: number[];
}

export const MOST_MATRIX = 4096;

function demandAxes(
  name: string,
  values: number[] | undefined,
  holds: (value: number) => boolean,
  each: string,
): void {
  if (!values || (values.length >= 1 && values.length <= 3 && values.every(holds))) return;
  throw inputError('setting', `the ${name} is ${values.join(', ')}`, {
    remedy: `give one to three values, each ${each}`,
  });
}

/** Its part of wider options. It refuses values that have no meaning. */
export function extentIn({ fovMm, matrix }: ImageExtent): ImageExtent {
  demandAxes('field of view', fovMm, (mm) => mm > 0 && Number.isFinite(mm), 'above 0');
  demandAxes(
    'matrix',
    matrix,
    (n) => Number.isInteger(n) && n >= 1 && n <= MOST_MATRIX,
    `a whole number up to ${MOST_MATRIX}`,
  );
  return { fovMm, matrix };
}

export function givenFor(values: number[] | undefined, index: number, sliceAxis: number): number | undefined {
  if (!values || values.length === 3) return values?.[index];
  return index === sliceAxis
    ? undefined
    : values[Math.min(index > sliceAxis ? index - 1 : index, values.length - 1)];
}
