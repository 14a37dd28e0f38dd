// A 3D tailored pulse excites an ellipsoid inside the head, in an RF-spoiled steady state.
import {
  buildScan,
  makeDaqModule,
  makeGradientModule,
  makeRfModule,
  makeSpiralReadout,
  makeSpoiler,
  makeTailoredPulse,
  phaseEncodeScale,
  rfSpoilingPhaseDeg,
  SCANNERS,
  type Repetition,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 75 };
const [interleaves, partitions] = [6, 32];
const dummies = 40;

/** 10° in an ellipsoid with a soft edge, off the centre. */
const flipDegAt = ([x, y, z]: number[]): number =>
  10 * Math.exp(-(Math.hypot((x - 15) / 45, (y + 20) / 60, z / 45) ** 3));

/** Out to the edge of excitation k-space, then round and round a shrinking sphere to its centre. */
function path(time: number): number[] {
  const radius = 0.02 * Math.tanh(20 * time) ** 2 * (1 - time) * Math.tanh(20 * (1 - time));
  const polar = 2 * Math.PI * 24 * time;
  const azimuth = 2 * Math.PI * (1.5 * time + time ** 2);
  const across = radius * Math.sin(polar);
  return [across * Math.cos(azimuth), across * Math.sin(azimuth), radius * Math.cos(polar)];
}

export default function tailoredRf(): Scan {
  const steps = Array.from({ length: 13 }, (_, i) => 20 * (i - 6));
  const targets = steps
    .flatMap((x) => steps.flatMap((y) => steps.map((z) => [x, y, z])))
    .filter(([x, y, z]) => Math.hypot(x / 100, y / 120, z / 110) <= 1)
    .map((positionMm) => ({ positionMm, flipDeg: flipDegAt(positionMm) }));
  // Its gradients are weak, so they can switch fast without stimulating nerves.
  const pulse = makeTailoredPulse({ durationUs: 8000, path, targets }, { ...limits, maxSlewTPerMPerS: 150 });
  const tipdown = makeRfModule('tipdown.mod', pulse);
  const spiral = makeSpiralReadout(
    { fovMm: [240, 240, 192], matrix: [40, 40, partitions], interleaves },
    limits,
  );
  const readout = makeDaqModule('readout.mod', spiral);
  const spoiler = makeGradientModule('spoiler.mod', makeSpoiler({ cycles: 6, acrossMm: 6 }, limits));

  const loop: Repetition[] = [];
  for (let shot = 0; shot < dummies + interleaves * partitions; shot++) {
    const index = Math.max(shot - dummies, 0);
    const [leaf, z] = [index % interleaves, Math.floor(index / interleaves)];
    const encode = { rotationDeg: (360 * leaf) / interleaves, gzScale: phaseEncodeScale(z, partitions) };
    const phaseDeg = rfSpoilingPhaseDeg(shot);
    loop.push({
      trUs: 30_000,
      rows: [
        { module: tipdown, phaseDeg },
        { module: readout, phaseDeg, ...encode, acquire: shot >= dummies, slice: z + 1, view: leaf + 1 },
        { module: spoiler },
      ],
    });
  }
  return buildScan([tipdown, readout, spoiler], loop);
}
