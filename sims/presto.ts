// PRESTO for fMRI: a stack of spirals whose echo is read one TR late, so that TE is longer than TR.
import {
  buildScan,
  makeDaqModule,
  makeGradientModule,
  makeHardPulse,
  makeRfModule,
  makeSpiralReadout,
  makeSpoiler,
  phaseEncodeScale,
  rfSpoilingPhaseDeg,
  SCANNERS,
  type Repetition,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 75 };
const [interleaves, partitions] = [12, 48];
const dummies = 100;
const trUs = 14_000;
const teUs = 20_000;

export default function presto(): Scan {
  // Fat would blur. It lies 440 Hz away, in the first null of a pulse this long.
  const tipdown = makeRfModule('tipdown.mod', makeHardPulse({ flipDeg: 10, durationUs: 2272 }, limits));
  const spiral = makeSpiralReadout(
    { fovMm: [240, 240, 192], matrix: [64, 64, partitions], interleaves },
    limits,
  );
  const readout = makeDaqModule('readout.mod', spiral);
  const spoiler = makeGradientModule('spoiler.mod', makeSpoiler({ cycles: 8, acrossMm: 4 }, limits));

  const loop: Repetition[] = [];
  for (let shot = 0; shot < dummies + interleaves * partitions; shot++) {
    const index = Math.max(shot - dummies, 0);
    const [leaf, z] = [index % interleaves, Math.floor(index / interleaves)];
    loop.push({
      teUs: teUs - trUs,
      trUs,
      // The spoilers run −1, +2, and the next TR's −1 brings the echo back.
      rows: [
        { module: tipdown, phaseDeg: rfSpoilingPhaseDeg(shot) },
        { module: spoiler, gzScale: -0.5 },
        {
          module: readout,
          // The receiver follows the pulse that made the echo, which is the one before.
          phaseDeg: rfSpoilingPhaseDeg(Math.max(shot - 1, 0)),
          rotationDeg: (360 * leaf) / interleaves,
          gzScale: phaseEncodeScale(z, partitions),
          acquire: shot >= dummies,
          slice: z + 1,
          view: leaf + 1,
        },
        { module: spoiler },
      ],
    });
  }
  return buildScan([tipdown, readout, spoiler], loop);
}
