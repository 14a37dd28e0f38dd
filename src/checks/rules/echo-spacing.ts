// Oscillating readouts, whether one module holds the whole train or each row one line of it.
import { perWaveform, type ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import { apply, dot, minus, norm, vectorOf, ZERO, type Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import { areaUpTo } from '../../physics/moments.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { AXES, whole } from '../format.js';
import type { PlacedRow } from '../played.js';
import { widen, type Range } from '../summary/range.js';

/** A train has this many lobes or more, of one size at one spacing. A spiral's lobes grow, and so make none. */
const LEAST_LOBES = 4;
const ALIKE = 0.02;
/** Lobes in two rows are opposite if the cosine between them is below this; a blip turns them a little. */
const OPPOSITE = -0.95;
/** An oblique train drives each physical axis that gets this share of it. */
const DRIVEN = 0.1;

/** Finds trains among lobes of alternating sign. */
class Train {
  private lobes = 0;
  private size = NaN;
  private firstUs = 0;
  private lastUs = 0;
  private lastSize = NaN;

  /** Gives the spacing once the train is long enough. */
  add(centreUs: number, size: number): number | undefined {
    const spacingUs = centreUs - this.lastUs;
    const usualUs = this.lobes > 1 ? (this.lastUs - this.firstUs) / (this.lobes - 1) : spacingUs;
    const alike = (other: number): boolean => Math.abs(size - other) <= ALIKE * size;
    if (this.lobes > 0 && alike(this.size) && Math.abs(spacingUs - usualUs) <= RASTER_US + ALIKE * usualUs) {
      this.lobes++;
    } else {
      const pairs = this.lobes > 0 && alike(this.lastSize);
      this.lobes = pairs ? 2 : 1;
      this.firstUs = pairs ? this.lastUs : centreUs;
      this.size = size;
    }
    this.lastUs = centreUs;
    this.lastSize = size;
    return this.lobes < LEAST_LOBES ? undefined : (centreUs - this.firstUs) / (this.lobes - 1);
  }

  end(): void {
    this.lobes = 0;
  }
}

/** The spacings of the trains on one axis, in whole µs. */
function spacingsOf(samples: Int16Array): number[] {
  const train = new Train();
  const spacings = new Set<number>();
  let [area, moment] = [0, 0];
  for (let n = 0; n <= samples.length; n++) {
    const value = n < samples.length ? samples[n] : -area;
    if (value * area < 0) {
      const spacingUs = train.add((moment / area) * RASTER_US, Math.abs(area));
      if (spacingUs !== undefined) spacings.add(Math.round(spacingUs));
      area = moment = 0;
    }
    area += value;
    moment += value * n;
  }
  return [...spacings];
}

/** The trains on each logical axis of the DAQ window, and its area in case it is one line. */
function readoutOf(waveform: Waveform, { core }: ModuleShot): { spacingsUs: number[][]; area: Vector3 } {
  const { gx, gy, gz } = waveform;
  const [first, end] = [core.windowFirst, core.windowFirst + core.windowSamples];
  return {
    spacingsUs: [gx, gy, gz].map((samples) => spacingsOf(samples.subarray(first, end))),
    area: minus(areaUpTo(waveform, end), areaUpTo(waveform, first)),
  };
}

export class EchoSpacingWatch {
  spacingUs?: Range;
  private readonly forbidden = new RowTally();
  private firstFault = '';
  private readonly readoutOf = perWaveform(readoutOf);
  private readonly lines = new Train();
  private lastLine = ZERO;
  private readonly bands: { from: number; to: number; axis?: number }[];

  constructor(private readonly program: Program) {
    const { forbiddenEchoSpacingUs: all, forbiddenEchoSpacingByAxisUs: byAxis } = program.settings.scanner;
    this.bands = [
      ...all.map(([from, to]) => ({ from, to })),
      ...AXES.flatMap((name, axis) => byAxis?.[name]?.map(([from, to]) => ({ from, to, axis })) ?? []),
    ];
  }

  play({ shot, matrix, startUs }: PlacedRow): void {
    if (shot.rf) this.lines.end();
    if (!shot.daq) return;
    const { spacingsUs, area } = this.readoutOf(shot);
    for (let axis = 0; axis < 3; axis++) {
      if (shot.amplitudes[axis] === 0) continue;
      for (const us of spacingsUs[axis])
        this.note(
          us,
          shot.row,
          vectorOf((i) => matrix[3 * i + axis]),
        );
    }

    const line = apply(matrix, area);
    const size = Math.sqrt(dot(line, line));
    if (!(dot(line, this.lastLine) < OPPOSITE * size * size)) this.lines.end();
    this.lastLine = line;
    const { windowFirst, windowSamples } = shot.core;
    const spacingUs = this.lines.add(startUs + (windowFirst + windowSamples / 2) * RASTER_US, size);
    if (spacingUs !== undefined) this.note(Math.round(spacingUs), shot.row, line);
  }

  report(findings: RuleFindings): void {
    findings.addRows(this.forbidden, () => ({
      rule: 'echo-spacing',
      severity: 'warning',
      message: this.firstFault,
      remedy: "change the readout's bandwidth or ramps to move the spacing out of that band",
    }));
  }

  private note(spacingUs: number, row: number, direction: Vector3): void {
    this.spacingUs = widen(this.spacingUs, spacingUs);
    const { coil } = this.program.settings.scanner;
    for (const { from, to, axis } of this.bands) {
      if (spacingUs < from || spacingUs > to) continue;
      if (axis !== undefined && Math.abs(direction[axis]) < DRIVEN * norm(direction)) continue;
      this.firstFault ||= `the echo spacing is ${whole(spacingUs)} µs, and from ${from} to ${to} µs the ${coil} coil resonates${axis === undefined ? '' : ` on ${AXES[axis]}`}`;
      this.forbidden.add(row);
    }
  }
}
