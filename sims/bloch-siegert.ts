// B1 mapping. A strong pulse far off resonance shifts the phase in proportion to B1², and in opposite senses
// on either side of the water line. Echo 0 holds the image at +4 kHz, and echo 1 that at −4 kHz.
import {
  buildScan,
  makeCartesianReadout,
  makeDaqModule,
  makeFermiPulse,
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
const lines = 96;
const thicknessMm = 5;

export default function blochSiegert(): Scan {
  const pulse = makeSincPulse({ flipDeg: 30, durationUs: 2000 }, limits);
  const tipdown = makeRfModule('tipdown.mod', makeSliceSelection({ pulse, thicknessMm }, limits));
  const fermi = makeRfModule('fermi.mod', makeFermiPulse({ peakGauss: 0.1, durationUs: 6000 }, limits));
  const line = makeCartesianReadout({ fovMm: [240, 240], matrix: [lines, lines] }, limits);
  const readout = makeDaqModule('readout.mod', line);
  const spoiler = makeGradientModule(
    'spoiler.mod',
    makeSpoiler({ cycles: 4, acrossMm: thicknessMm }, limits),
  );

  const loop: Repetition[] = [];
  // One image follows the other, as a shift that changed sign in every TR would upset the RF spoiling.
  for (const [echo, frequencyHz] of [4000, -4000].entries()) {
    for (let y = 0; y < lines; y++) {
      const phaseDeg = rfSpoilingPhaseDeg(loop.length);
      loop.push({
        // SAR sets the TR.
        trUs: 120_000,
        rows: [
          { module: tipdown, phaseDeg },
          { module: fermi, phaseDeg, frequencyHz },
          { module: readout, phaseDeg, gyScale: phaseEncodeScale(y, lines), echo, view: y + 1 },
          { module: spoiler },
        ],
      });
    }
  }
  return buildScan([tipdown, fermi, readout, spoiler], loop);
}
