// Multi-slice, single-shot gradient-echo EPI. Fat is saturated first, as it would land far from where it is.
import {
  buildScan,
  makeDaqModule,
  makeEpiReadout,
  makeGradientModule,
  makeRfModule,
  makeSincPulse,
  makeSliceSelection,
  makeSpoiler,
  SCANNERS,
  type Repetition,
  type Row,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 85 };
const slices = 12;
const thicknessMm = 4;
const spacingMm = 8;
const fatHz = -440;

export default function epi(): Scan {
  const fatsat = makeRfModule(
    'fatsat.mod',
    makeSincPulse({ flipDeg: 90, durationUs: 8000, timeBandwidth: 2 }, limits),
  );
  const spoiler = makeGradientModule(
    'spoiler.mod',
    makeSpoiler({ axis: 'x', cycles: 6, acrossMm: 4 }, limits),
  );
  const pulse = makeSincPulse({ flipDeg: 90, durationUs: 3200, timeBandwidth: 6 }, limits);
  const selection = makeSliceSelection({ pulse, thicknessMm }, limits);
  const tipdown = makeRfModule('tipdown.mod', selection);
  const readout = makeDaqModule(
    'readout.mod',
    makeEpiReadout({ fovMm: [240, 240], matrix: [64, 64] }, limits),
  );

  const loop: (Row | Repetition)[] = [];
  for (let slice = 1; slice <= slices; slice++) {
    const zMm = (slice - (slices + 1) / 2) * spacingMm;
    loop.push(
      { module: fatsat, frequencyHz: fatHz },
      // Equal spoilers would bring the saturated fat back as a stimulated echo, so each points another way.
      { module: spoiler, rotationDeg: 137.5 * slice },
      {
        teUs: 32_000,
        rows: [
          { module: tipdown, frequencyHz: selection.hzPerMm * zMm },
          { module: readout, slice },
        ],
      },
    );
  }
  return buildScan([tipdown, readout, fatsat, spoiler], loop);
}
