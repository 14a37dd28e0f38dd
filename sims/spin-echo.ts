// T2 mapping: one slice, read at four spin echoes of a CPMG train.
import {
  buildScan,
  joinWaves,
  makeCartesianReadout,
  makeDaqModule,
  makeGradientModule,
  makeRfModule,
  makeSliceSelection,
  makeSlrPulse,
  makeSpoiler,
  phaseEncodeScale,
  SCANNERS,
  type Repetition,
  type Row,
  type Scan,
} from 'toppe-sim';

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 30, maxSlewTPerMPerS: 75 };
const lines = 128;
const echoes = 4;
const echoSpacingUs = 25_000;
const thicknessMm = 4;

export default function spinEcho(): Scan {
  const pulse = makeSlrPulse({ use: 'excitation', flipDeg: 90, durationUs: 3200, timeBandwidth: 6 }, limits);
  const tipdown = makeRfModule('tipdown.mod', makeSliceSelection({ pulse, thicknessMm }, limits));
  const refocusing = makeSlrPulse(
    { use: 'refocusing', flipDeg: 180, durationUs: 2600, timeBandwidth: 3 },
    limits,
  );
  // At the slice's own thickness, its edges would turn by less than 180°, and stimulated echoes would slow the decay.
  const slab = makeSliceSelection({ pulse: refocusing, thicknessMm: 4 * thicknessMm }, limits);
  const crusher = makeSpoiler({ cycles: 4, acrossMm: thicknessMm }, limits);
  const refocus = makeRfModule('refocus.mod', joinWaves(crusher, slab, crusher));
  const line = makeCartesianReadout({ fovMm: [240, 240], matrix: [lines, lines] }, limits);
  const readout = makeDaqModule('readout.mod', line);
  const spoiler = makeGradientModule(
    'spoiler.mod',
    makeSpoiler({ cycles: 8, acrossMm: thicknessMm }, limits),
  );

  const loop: Repetition[] = [];
  for (let y = 0; y < lines; y++) {
    const gyScale = phaseEncodeScale(y, lines);
    const rows: Row[] = [{ module: tipdown }];
    for (let echo = 0; echo < echoes; echo++) {
      rows.push(
        { module: refocus, phaseDeg: 90, atUs: (echo + 0.5) * echoSpacingUs },
        { module: readout, gyScale, echo, view: y + 1, atUs: (echo + 1) * echoSpacingUs },
      );
    }
    loop.push({ trUs: 3_000_000, rows: [...rows, { module: spoiler }] });
  }
  return buildScan([tipdown, refocus, readout, spoiler], loop);
}
