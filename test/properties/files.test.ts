import fc from 'fast-check';
import { check, decodeScan, encodeScan, readMod, writeMod } from 'toppe-sim';
import { arbitraryModule, digestScan } from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { anyScan, runs } from './support.js';

it('writing a scan and reading it is the identity', () => {
  fc.assert(
    fc.property(anyScan, (scan) => {
      const modules = scan.modules.map((module, index) => ({ ...module, line: index + 4 }));
      expect(decodeScan(encodeScan(scan))).toEqual({ ...scan, modules });
    }),
    runs(30),
  );
});

it('a .mod file keeps any description, scale, parameters and number of coils', () => {
  const float = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const params = <T>(value: fc.Arbitrary<T>) => fc.array(value, { minLength: 32, maxLength: 32 });
  const header = fc.record({
    description: fc.string({ unit: 'grapheme' }),
    b1MaxGauss: fc.double({ min: 1e-9, max: 10, noNaN: true }),
    intParams: params(fc.integer({ min: -32768, max: 32767 })),
    floatParams: params(float),
  });
  fc.assert(
    fc.property(arbitraryModule({ kind: 'rf' }), header, fc.nat(2), ({ mod }, fields, more) => {
      const waveforms = mod.waveforms.map((w) => ({
        ...w,
        rho: [...w.rho, ...[w.gx, w.gy].slice(0, more)],
        theta: [...w.theta, ...[w.gz, w.gx].slice(0, more)],
      }));
      const changed = { ...mod, ...fields, waveforms };
      expect(readMod(writeMod(changed))).toEqual(changed);
    }),
    runs(30),
  );
});

it('the way in which the text files are saved changes no event', () => {
  const style = fc.record({
    lineEnd: fc.constantFrom('\n', '\r\n', '\r', '\n\n', '\t\n'),
    separator: fc.constantFrom('\t', ' ', '   ', ',', ', ', ';'),
    minus: fc.constantFrom('-', '\u2212'),
    above: fc.constantFrom('', '\ufeff', '\ufeffExported 2018\n'),
    exponents: fc.boolean(),
    encoding: fc.constantFrom('utf8', 'utf16le'),
  });
  fc.assert(
    fc.property(anyScan, style, (scan, { lineEnd, separator, minus, above, exponents, encoding }) => {
      const files = encodeScan(scan);
      for (const [name, bytes] of files) {
        if (!name.endsWith('.txt')) continue;
        const text = Buffer.from(bytes)
          .toString()
          .replace(/(?<=\t)\d{3,}/g, (digits) => (exponents ? Number(digits).toExponential() : digits))
          .replaceAll('\t', separator)
          .replaceAll('-', minus);
        files.set(name, Buffer.from((above + text).replaceAll('\n', lineEnd).trimEnd(), encoding));
      }
      expect(digestScan(decodeScan(files))).toBe(digestScan(scan));
    }),
    runs(30),
  );
});

it('check finds no error in an arbitrary scan', () => {
  fc.assert(
    fc.property(anyScan, (scan) => {
      expect(check(scan).diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    }),
    runs(30),
  );
});
