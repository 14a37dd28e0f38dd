// Dual-echo steady state, in 3D. With no RF spoiling, a spoiler between two readouts parts the FID (echo 0)
// from the echo that forms toward the next pulse (echo 1). Their ratio depends mostly on T2.
import {
  buildScan,
  makeCartesianReadout,
  makeDaqModule,
  makeGradientModule,
  makeHardPulse,
  makeRfModule,
  makeSpoiler,
  phaseEncodeScale,
  SCANNERS,
  type Repetition,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 75 };
const [nx, ny, nz] = [64, 64, 32];
const dummies = 100;
const trUs = 15_000;
const teUs = 2300;

export default function dess(): Scan {
  const tipdown = makeRfModule('tipdown.mod', makeHardPulse({ flipDeg: 35, durationUs: 200 }, limits));
  const line = makeCartesianReadout({ fovMm: [240, 240, 192], matrix: [nx, ny, nz] }, limits);
  const readout = makeDaqModule('readout.mod', line);
  const spoiler = makeGradientModule('spoiler.mod', makeSpoiler({ cycles: 6, acrossMm: 6 }, limits));

  const loop: Repetition[] = [];
  for (let shot = 0; shot < dummies + ny * nz; shot++) {
    const index = Math.max(shot - dummies, 0);
    const [y, z] = [index % ny, Math.floor(index / ny)];
    const encode = { gyScale: phaseEncodeScale(y, ny), gzScale: phaseEncodeScale(z, nz) };
    const read = { module: readout, ...encode, acquire: shot >= dummies, slice: z + 1, view: y + 1 };
    loop.push({
      teUs,
      trUs,
      rows: [
        { module: tipdown },
        { ...read, echo: 0 },
        { module: spoiler },
        { ...read, echo: 1, atUs: trUs - teUs },
      ],
    });
  }
  return buildScan([tipdown, readout, spoiler], loop);
}
