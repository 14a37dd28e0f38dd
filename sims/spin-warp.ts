// The User Guide's own example: one slice of RF-spoiled gradient echo, with three modules in each TR.
import {
  buildScan,
  makeCartesianReadout,
  makeDaqModule,
  makeGradientModule,
  makeRfModule,
  makeSincPulse,
  makeSliceSelection,
  makeSpoiler,
  phaseEncodeScale,
  rfSpoilingPhaseDeg,
  SCANNERS,
  type Repetition,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 75 };
const lines = 256;
const thicknessMm = 4;

export default function spinWarp(): Scan {
  const pulse = makeSincPulse({ flipDeg: 30, durationUs: 2000, timeBandwidth: 6 }, limits);
  const tipdown = makeRfModule('tipdown.mod', makeSliceSelection({ pulse, thicknessMm }, limits));
  const line = makeCartesianReadout({ fovMm: [240, 240], matrix: [lines, lines] }, limits);
  const readout = makeDaqModule('readout.mod', line);
  const spoiler = makeGradientModule(
    'spoiler.mod',
    makeSpoiler({ cycles: 4, acrossMm: thicknessMm }, limits),
  );

  const loop: Repetition[] = [];
  // The lines run in order, so the steady state has formed long before the centre of k-space.
  for (let y = 0; y < lines; y++) {
    const phaseDeg = rfSpoilingPhaseDeg(y, 117);
    loop.push({
      teUs: 4700,
      trUs: 30_000,
      rows: [
        { module: tipdown, phaseDeg },
        { module: readout, phaseDeg, gyScale: phaseEncodeScale(y, lines), view: y + 1 },
        { module: spoiler },
      ],
    });
  }
  return buildScan([tipdown, readout, spoiler], loop);
}
