import { demandNumber, demandWhole } from './arguments.js';

/** The phase of shot 0, 1, 2 … under RF spoiling, from 0 up to 360°. Each step is larger than the last by the increment. */
export function rfSpoilingPhaseDeg(shot: number, incrementDeg = 117): number {
  demandWhole('the shot', shot, 0, 2 ** 26);
  demandNumber('incrementDeg', incrementDeg);
  const deg = ((shot * (shot + 1)) / 2) * incrementDeg;
  return ((deg % 360) + 360) % 360;
}
