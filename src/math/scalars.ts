/** Its multiples fall evenly between whole numbers, and in step with no pattern. */
export const GOLDEN = (Math.sqrt(5) - 1) / 2;

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(Math.min(value, most), least);

/** To within ±π. */
export const wrapped = (rad: number): number => rad - 2 * Math.PI * Math.round(rad / (2 * Math.PI));

export const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
