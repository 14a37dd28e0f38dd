// The rules on modules.txt and the .mod files.
import { frameLengthOf, type Core } from '../../interpreter/createseq.js';
import type { Program } from '../../interpreter/predownload.js';
import { fileNamesOf } from '../../scan/columns.js';
import { FULL_SCALE, MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { Module, Waveform } from '../../scan/model.js';
import type { RuleFindings } from '../findings.js';
import { figure, whole } from '../format.js';

/** The headers give scales to six decimals. */
const SCALE_TOLERANCE = 1e-3;

const isZero = (samples: Int16Array): boolean => samples.every((value) => value === 0);

function checkNames({ scan }: Program, findings: RuleFindings): void {
  const required = [
    { name: 'tipdown.mod', reference: 'b1', flag: 'hasRf', kind: 'RF', use: 'its B1 scaling' },
    { name: 'readout.mod', reference: 'frame', flag: 'hasDaq', kind: 'DAQ', use: 'the frame size' },
  ] as const;
  for (const { name, reference, flag, kind, use } of required) {
    if (scan.modules.some((module) => module.file === name && module[flag])) continue;
    const beside = scan.references?.[reference];
    if (beside && !scan.modules.some(({ mod }) => mod === beside)) {
      findings.add({
        rule: 'required-name',
        severity: 'warning',
        message: `${name} is not listed, yet toppev2b takes ${use} from it`,
        remedy: `keep it a copy of the main ${kind} module, or list it in that module's place`,
        file: fileNamesOf(scan).modules,
      });
      continue;
    }
    const unflagged = scan.modules.findIndex(({ file }) => file === name);
    const candidate = scan.modules.findIndex((module) => module[flag]);
    const finding = {
      rule: 'required-name',
      severity: 'error',
      message: `no ${kind} module is named ${name}, the file from which the interpreter takes ${use}`,
    } as const;
    if (candidate >= 0 && unflagged < 0) {
      const remedy = `rename ${scan.modules[candidate].file} to ${name}, on disk and here`;
      findings.addListed(candidate, { ...finding, remedy });
    } else if (unflagged >= 0) {
      const remedy = `set has${kind} to 1 for ${name}, or give that name to the main ${kind} module`;
      findings.addListed(unflagged, { ...finding, severity: 'warning', remedy });
    } else {
      const remedy = `put a module named ${name} in the folder; it need not be listed`;
      findings.add({ ...finding, remedy, file: fileNamesOf(scan).modules });
    }
  }
}

function checkReadoutLengths({ scan }: Program, findings: RuleFindings): void {
  const readouts = scan.modules.filter(({ hasDaq, hasRf }) => hasDaq && !hasRf);
  const frame = scan.references?.frame;
  const reference = frame
    ? {
        mod: frame,
        file: scan.modules.find(({ mod }) => mod === frame)?.file ?? 'the module for the frame size',
      }
    : (readouts.find(({ file }) => file === 'readout.mod') ?? readouts[0]);
  for (const module of readouts) {
    const [own, shared] = [module, reference].map(({ mod }) => frameLengthOf(mod));
    if (own === shared) continue;
    findings.addListed(scan.modules.indexOf(module), {
      rule: 'readout-length',
      severity: 'error',
      message: `${module.file} acquires ${whole(own)} samples, but ${reference.file} ${whole(shared)}, and a scan has one frame size`,
      remedy: 'pad the shorter readout with zeros, so that all DAQ windows have one length',
    });
  }
}

function checkEntry({ scan, cores }: Program, index: number, findings: RuleFindings): void {
  const { file, durationUs, hasRf, hasDaq } = scan.modules[index];
  const { minimumUs } = cores[index];
  if (hasRf && hasDaq) {
    findings.addListed(index, {
      rule: 'rf-and-daq',
      severity: 'error',
      message: `${file} has both hasRF and hasDAQ set; the toolbox allows only one, and both at once are not simulated`,
      remedy: 'clear one flag, or split the module in two',
    });
  }
  if (durationUs < 0) {
    findings.addListed(index, {
      rule: 'value-range',
      severity: 'error',
      message: `the duration of ${file} is negative, ${durationUs} µs`,
      remedy: 'give 0 for the minimum, or a duration in µs',
    });
  } else if (durationUs > 0 && durationUs < minimumUs) {
    findings.addListed(index, {
      rule: 'duration-raised',
      severity: 'warning',
      message: `${file} is given ${whole(durationUs)} µs but needs ${whole(minimumUs)}, so each of its rows adds ${whole(minimumUs - durationUs)} µs to TE or TR`,
      remedy: `give at least ${minimumUs} or 0, and take the difference out of a delay`,
    });
  } else if (durationUs % RASTER_US !== 0) {
    findings.addListed(index, {
      rule: 'off-raster',
      severity: 'note',
      message: `the duration of ${file}, ${whole(durationUs)} µs, is no multiple of ${RASTER_US} µs`,
      remedy: `round it to a multiple of ${RASTER_US}`,
    });
  }
}

function checkWindow({ scan, traits }: Program, core: Core, findings: RuleFindings): void {
  const { file, mod } = core;
  const hasDaq = core.kind === 'daq';
  const [npre = 0, samples = 0] = mod.intParams;
  const warn = (message: string, remedy: string): void =>
    findings.add({ rule: 'window-range', severity: 'warning', message, remedy, file });
  const window = `the ${hasDaq ? 'DAQ' : 'RF'} window (npre ${npre}, rfres ${samples})`;
  const refit = 'set the first two integer parameters to the samples before the window and the samples in it';
  if (!hasDaq && !traits.trimsRf && npre > 0) {
    warn(
      `version ${scan.version} does not apply npre (${npre}) to RF, so samples 1 to ${whole(core.windowSamples)} play, and not ${whole(npre + 1)} to ${whole(npre + samples)}`,
      `set npre to 0 and rfres to ${mod.samples}, or write the scan as version 4 or later`,
    );
  } else if (
    npre < 0 ||
    npre >= mod.samples ||
    samples < (hasDaq ? 4 : 1) ||
    (!hasDaq && npre + samples > mod.samples)
  ) {
    warn(`${window} is empty or reaches outside the ${whole(mod.samples)} samples of the waveforms`, refit);
  } else if (npre + samples > mod.samples && core.windowStartUs + samples * RASTER_US > core.rowUs(0)) {
    warn(
      `${window} ends after the module's ${whole(core.rowUs(0))} µs, and its last samples are simulated without the next row`,
      `give the module a longer duration, or ${refit}`,
    );
  } else if (hasDaq && samples % 4 !== 0) {
    findings.add({
      rule: 'off-raster',
      severity: 'note',
      message: `the DAQ window of ${whole(samples)} samples is cut to ${whole(samples - (samples % 4))}, a multiple of 4`,
      remedy: 'if its last samples matter, pad the module',
      file,
    });
  }
}

function playedChannels({ rho, theta, gx, gy, gz }: Waveform, hasRf: boolean): [string, Int16Array][] {
  return Object.entries({ ...(hasRf && { rho: rho[0], theta: theta[0] }), gx, gy, gz });
}

function checkOddSamples({ file, mod, hasRf }: Module, findings: RuleFindings): void {
  const [odd, pi] = [0, 1].map(() => ({ count: 0, first: '' }));
  mod.waveforms.forEach((waveform, index) => {
    for (const [name, samples] of playedChannels(waveform, hasRf)) {
      for (let i = 0; i < samples.length - 1; i++) {
        if (!(samples[i] & 1)) continue;
        const kind = name === 'theta' && Math.abs(samples[i]) === FULL_SCALE + 1 ? pi : odd;
        if (kind.count++ === 0) kind.first = `sample ${i + 1} of ${name} in waveform ${index + 1}`;
      }
    }
  });
  const finding = { rule: 'odd-value', file, remedy: 'round every sample to an even number: 2*round(x/2)' };
  if (odd.count > 0) {
    const message = `${odd.first} is odd, and the hardware ends a waveform at its first odd sample`;
    findings.add({ ...finding, severity: 'warning', message, count: odd.count });
  }
  // The TOPPE authors' own example scans have this.
  if (pi.count > 0) {
    const message = `${pi.first} is π written as the odd ${FULL_SCALE + 1}, as early toolboxes wrote it`;
    findings.add({
      ...finding,
      severity: 'note',
      message,
      remedy: `write π as ${FULL_SCALE}`,
      count: pi.count,
    });
  }
}

function checkDummyRf({ file, mod, hasRf }: Module, findings: RuleFindings): void {
  if (!mod.waveforms.every(({ rho }) => isZero(rho[0]))) return;
  findings.add({
    rule: 'dummy-rf',
    severity: 'warning',
    message: 'the RF waveform is all zero, which the interpreter cannot scale',
    remedy: hasRf
      ? 'give the module its pulse; to play it without RF, set the rho amplitude to 0 in the row'
      : 'give it a small dummy pulse, say 0.01 G; it is never played',
    file,
  });
}

function checkScales(program: Program, { file, mod, hasRf }: Module, findings: RuleFindings): void {
  const { settings, traits, b1ReferenceGauss = mod.b1MaxGauss } = program;
  const { name, maxGradientMtPerM } = settings.scanner;
  const fullScale = maxGradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM;
  const mismatch = { rule: 'scale-mismatch', severity: 'warning', file } as const;
  const differs = (factor: number): boolean => Math.abs(factor - 1) > SCALE_TOLERANCE;

  const gradientFactor = fullScale / mod.gMaxGaussPerCm;
  if (
    !traits.ownScale &&
    differs(gradientFactor) &&
    !mod.waveforms.every(({ gx, gy, gz }) => [gx, gy, gz].every(isZero))
  ) {
    findings.add({
      ...mismatch,
      message: `gmax is ${mod.gMaxGaussPerCm} G/cm, but full scale on the ${name} is ${figure(fullScale)} G/cm, so the gradients would play at ${figure(gradientFactor, 4)} × their design`,
      remedy: `write the module with gmax ${figure(fullScale)}, or name your scanner with --scanner`,
    });
  }
  const b1Factor = b1ReferenceGauss / mod.b1MaxGauss;
  if (hasRf && differs(b1Factor)) {
    findings.add({
      ...mismatch,
      message: `b1max is ${mod.b1MaxGauss} G, but the scanner takes ${b1ReferenceGauss} G from the B1 scaling module, so the pulse ${traits.ownScale ? 'may' : 'would'} play at ${figure(b1Factor, 4)} × its design`,
      remedy: 'write all RF modules with the same b1max',
    });
  }
}

export function checkModules(program: Program, findings: RuleFindings): void {
  const { scan, traits } = program;
  if (traits.requiredNames) checkNames(program, findings);
  checkReadoutLengths(program, findings);
  const seen = new Set<string>();
  scan.modules.forEach((module, index) => {
    checkEntry(program, index, findings);
    // One file may be listed twice.
    const use = `${module.file} ${module.hasRf} ${module.hasDaq}`;
    if (seen.has(use)) return;
    seen.add(use);
    if (module.hasRf || module.hasDaq) checkWindow(program, program.cores[index], findings);
    checkOddSamples(module, findings);
    checkDummyRf(module, findings);
    checkScales(program, module, findings);
  });
}
