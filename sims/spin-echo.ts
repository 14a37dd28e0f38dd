// T2 mapping: one slice, read at four spin echoes of a CPMG train.
import {
  buildScan,
  joinWaves,
  makeCartesianReadout,
  makeDaqModule,
  makeGradientModule,
  makeHardPulse,
  makeRfModule,
  makeSincPulse,
  makeSliceSelection,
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
  const pulse = makeSincPulse({ flipDeg: 90, durationUs: 3200 }, limits);
  const tipdown = makeRfModule('tipdown.mod', makeSliceSelection({ pulse, thicknessMm }, limits));
  // A selective pulse would turn the slice's edges by less than 180°, and stimulated echoes would slow the decay.
  const hard = makeHardPulse({ flipDeg: 180, durationUs: 600 }, limits);
  const crusher = makeSpoiler({ cycles: 4, acrossMm: thicknessMm }, limits);
  const refocus = makeRfModule('refocus.mod', joinWaves(crusher, hard, crusher));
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
