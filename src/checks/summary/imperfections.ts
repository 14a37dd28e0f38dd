import { PHYSICAL_AXES } from '../../interpreter/imperfections.js';
import type { ResolvedSettings } from '../../interpreter/settings.js';
import { peakOf } from '../../math/lists.js';
import { filterOf } from '../../physics/imperfections/response.js';
import { counted } from '../../scan/text.js';
import { figure } from '../format.js';

/** The imperfections that are switched on, one a line. Absent where none is. */
export function describeImperfections({
  rotationDeg,
  gradientResponse,
  concomitant,
  motion,
  scanner,
}: ResolvedSettings): string[] | undefined {
  const lines = rotationDeg
    ? [`rotated by ${rotationDeg.map((deg) => `${deg}°`).join(', ')} about x, y and z`]
    : [];
  for (const axis of PHYSICAL_AXES) {
    const { eddy = [], girf } = gradientResponse?.[axis] ?? {};
    const parts = eddy.length > 0 ? [counted(eddy.length, 'eddy current')] : [];
    if (girf) {
      const { delayUs, cutoffHz } = filterOf(girf);
      const band = cutoffHz ? `, cut off by its noise at ${figure(cutoffHz / 1000, 2)} kHz` : '';
      parts.push(
        `a GIRF ${figure(delayUs)} µs late${band}, scaled from ${girf.re[0].toFixed(5)} to 1 at 0 Hz`,
      );
    }
    if (parts.length > 0) lines.push(`${axis}: ${parts.join(' and ')}`);
  }
  if (concomitant) lines.push(`the concomitant field at ${figure(scanner.fieldTesla)} T`);
  if (motion) {
    const [mm, deg] = (['shiftMm', 'rotationDeg'] as const).map((key) =>
      figure(peakOf(motion.flatMap((sample) => sample[key]))),
    );
    const span = `from ${figure(motion[0].timeS)} to ${figure(motion[motion.length - 1].timeS)} s`;
    lines.push(`motion of up to ${mm} mm and ${deg}°, in ${counted(motion.length, 'row')} ${span}`);
  }
  return lines.length > 0 ? lines : undefined;
}
