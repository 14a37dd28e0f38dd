// What a .seq file may ask for and a .pge file does not hold.
import { NS_PER_US, type Block, type Extras, type Offsets } from '../../pulseq/sequence.js';
import { isPureDelay } from './base-blocks.js';
import { blockName, microseconds, rounded, type BlockFaults } from './faults.js';

const PHYSIO_1 = 1;

const inHz = ({ frequencyHz, fromPpm }: Offsets): number => frequencyHz - (fromPpm?.frequencyHz ?? 0);

function checkPpm(block: Block, index: number, name: string, offsets: Offsets, faults: BlockFaults): void {
  const { fromPpm, frequencyHz, phaseRad } = offsets;
  if (!fromPpm) return;
  const values =
    fromPpm.frequencyHz === 0
      ? `a phase of ${rounded(phaseRad - fromPpm.phaseRad)} rad for ${rounded(phaseRad)}`
      : `${rounded(inHz(offsets))} Hz for ${rounded(frequencyHz)}`;
  faults.add(`ppm ${name}`, block, () => ({
    rule: 'pge2-ppm',
    severity: 'warning',
    message: `the ${name} of ${blockName(index)} has an offset in ppm, which the converter drops, so it presumably plays at ${values}`,
    remedy: "give the offset in Hz and rad for the scanner's field; a fat pulse in ppm would play on water",
  }));
}

/** A quick test, which spares most blocks `checkDropped`. */
export const mayDrop = ({ rf, adc, extras }: Block): boolean =>
  Boolean(rf?.fromPpm || adc?.fromPpm || adc?.modulationRad || (rf && adc)) ||
  extras?.triggerOutNs !== undefined;

export function checkDropped(block: Block, index: number, faults: BlockFaults): void {
  const { rf, adc, extras } = block;
  if (rf) checkPpm(block, index, 'RF pulse', rf, faults);
  if (adc) checkPpm(block, index, 'ADC event', adc, faults);
  if (adc?.modulationRad) {
    faults.add('modulation', block, () => ({
      rule: 'pge2-adc-phase',
      severity: 'warning',
      message: `the ADC event of ${blockName(index)} has a phase for each sample, which the converter drops, so all presumably get ${rounded(adc.phaseRad)} rad`,
      remedy: 'apply that phase in the reconstruction',
    }));
  }
  if (rf && adc && inHz(rf) !== inHz(adc)) {
    faults.add('shared frequency', block, () => ({
      rule: 'pge2-receive-frequency',
      severity: 'warning',
      message: `${blockName(index)} transmits at ${rounded(inHz(rf))} Hz and receives at ${rounded(inHz(adc))} Hz, but a block has one frequency: here the pulse's, and in some converters the receiver's`,
      remedy: 'put the pulse and the ADC event in separate blocks',
    }));
  }
  if (extras?.triggerOutNs !== undefined) {
    faults.add('output', block, () => ({
      rule: 'pge2-trigger',
      severity: 'warning',
      message: `${blockName(index)} has a trigger output, which today's writer does not store, so none is sent`,
      remedy: 'synchronise other equipment in another way, such as by the RF unblank signal',
    }));
  }
}

/** Whether the instance in blocks `first` up to `end` waits for a heartbeat. */
export function isTriggered(blocks: Block[], first: number, end: number, faults: BlockFaults): boolean {
  let [triggered, playing] = [false, false];
  for (let index = first; index < end; index++) {
    const block = blocks[index];
    for (const channel of block.extras?.triggerChannels ?? []) {
      triggered ||= channel === PHYSIO_1;
      if (channel !== PHYSIO_1) {
        faults.add('channel', block, () => ({
          rule: 'pge2-trigger',
          severity: 'warning',
          message: `${blockName(index)} waits for the input physio${channel}, and pge2 heeds only physio1, so it does not wait`,
          remedy: 'use physio1',
        }));
      } else if (playing) {
        faults.add('late trigger', block, () => ({
          rule: 'pge2-trigger',
          severity: 'warning',
          message: `${blockName(index)} waits for a heartbeat, but pge2 waits before the whole instance, at ${blockName(first)}, ${microseconds(block.startNs - blocks[first].startNs)} earlier`,
          remedy: 'open an instance at the trigger, with a TRID label in its block',
        }));
      }
    }
    playing ||= block.durationNs > 0 || !isPureDelay(block);
  }
  return triggered;
}

/** Rounding a block to the raster moves the input that it stands for by up to this × the factor. */
const ROUNDING_NS = 4000;

/** The newer converter works out every soft delay from one input. Call the result with the blocks in order. */
export function softDelayChecker(
  faults: BlockFaults,
): (block: Block, index: number, soft: NonNullable<Extras['softDelay']>) => void {
  let first: { index: number; inputNs: number; slackNs: number } | undefined;
  return (block, index, { offsetNs, factor }) => {
    first ??= {
      index,
      inputNs: (block.durationNs - offsetNs) * factor,
      slackNs: ROUNDING_NS * Math.abs(factor),
    };
    const { inputNs, slackNs, index: source } = first;
    const lengthNs = inputNs / factor + offsetNs;
    if (Math.abs(lengthNs - block.durationNs) <= ROUNDING_NS + slackNs / Math.abs(factor)) return;
    faults.add('soft delay', block, () => ({
      rule: 'pge2-soft-delay',
      severity: 'warning',
      message: `the newer converter takes one input for all soft delays: the ${microseconds(inputNs)} that suit ${blockName(source)} would make ${blockName(index)} last ${rounded(lengthNs / NS_PER_US)} µs, not ${block.durationNs / NS_PER_US}${lengthNs < 0 ? ', which it refuses' : ''}`,
      remedy: 'write plain delays, or keep only the soft delays of one input',
    }));
  };
}
