// A T1-weighted volume: 3D RF-spoiled gradient echo with a hard pulse.
import {
  buildScan,
  makeCartesianReadout,
  makeDaqModule,
  makeGradientModule,
  makeHardPulse,
  makeRfModule,
  makeSpoiler,
  phaseEncodeScale,
  rfSpoilingPhaseDeg,
  SCANNERS,
  type Repetition,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 75 };
const [nx, ny, nz] = [64, 64, 48];
const dummies = 100;

export default function spgr3d(): Scan {
  const tipdown = makeRfModule('tipdown.mod', makeHardPulse({ flipDeg: 15, durationUs: 200 }, limits));
  const line = makeCartesianReadout({ fovMm: [240, 240, 192], matrix: [nx, ny, nz] }, limits);
  const readout = makeDaqModule('readout.mod', line);
  const spoiler = makeGradientModule('spoiler.mod', makeSpoiler({ cycles: 4, acrossMm: 4 }, limits));

  const loop: Repetition[] = [];
  for (let shot = 0; shot < dummies + ny * nz; shot++) {
    const index = Math.max(shot - dummies, 0);
    const [y, z] = [index % ny, Math.floor(index / ny)];
    const encode = { gyScale: phaseEncodeScale(y, ny), gzScale: phaseEncodeScale(z, nz) };
    const phaseDeg = rfSpoilingPhaseDeg(shot);
    loop.push({
      teUs: 2300,
      trUs: 10_000,
      rows: [
        { module: tipdown, phaseDeg },
        { module: readout, phaseDeg, ...encode, acquire: shot >= dummies, slice: z + 1, view: y + 1 },
        { module: spoiler },
      ],
    });
  }
  return buildScan([tipdown, readout, spoiler], loop);
}
