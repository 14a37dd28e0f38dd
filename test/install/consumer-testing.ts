// A user's property test, compiled and run as consumer.ts is.
import fc from 'fast-check';
import { decodeScan, encodeScan } from 'toppe-sim';
import { arbitraryScan, digestScan } from 'toppe-sim/testing';

const survives = fc.property(
  arbitraryScan(),
  (scan) => digestScan(decodeScan(encodeScan(scan))) === digestScan(scan),
);
const { failed, numRuns } = fc.check(survives, { seed: 1, numRuns: 5 });
console.log(JSON.stringify({ failed, numRuns }));
