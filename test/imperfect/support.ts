import fc from 'fast-check';

const between = (least: number, most: number) =>
  fc.integer({ min: 0, max: 1000 }).map((i) => least + ((most - least) * i) / 1000);
export const triple = (most: number) => fc.tuple(...[0, 1, 2].map(() => between(-most, most)));
const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });

/** The table of a response `of` the frequency in Hz, which gives [re, im]. */
export function girfOf(of: (hz: number) => number[], stepHz = 100, topHz = 100_000) {
  const frequencyHz = Array.from({ length: topHz / stepHz + 1 }, (_, i) => i * stepHz);
  return { frequencyHz, re: frequencyHz.map((hz) => of(hz)[0]), im: frequencyHz.map((hz) => of(hz)[1]) };
}

export const delayed = (us: number) => (hz: number) =>
  [Math.cos, Math.sin].map((of) => of(-2 * Math.PI * hz * us * 1e-6));

/** 1 − a·iωτ/(1 + iωτ): one eddy current. */
export const eddying = (amplitude: number, tauUs: number) => (hz: number) => {
  const x = 2 * Math.PI * hz * tauUs * 1e-6;
  return [1 - (amplitude * x * x) / (1 + x * x), (-amplitude * x) / (1 + x * x)];
};

const eddy = fc.oneof(
  fc.record({ amplitude: between(-0.03, 0.03), tauUs: between(20, 300) }),
  fc.record({
    amplitude: between(-0.003, 0.003),
    tauUs: between(300, 20_000),
    to: fc.constantFrom('x', 'y', 'z'),
  }),
  fc.record({ amplitude: between(-10, 10), tauUs: between(100, 3000), to: fc.constant('b0') }),
);
const axis = fc.record({
  eddy: fc.array(eddy, { maxLength: 3 }),
  girf: maybe(fc.constantFrom(girfOf(delayed(5.3), 500), girfOf(eddying(0.02, 150), 250))),
});

export const anyMotion = (mm: number, deg: number) =>
  fc
    .array(fc.record({ stepS: between(0.002, 0.03), shiftMm: triple(mm), rotationDeg: triple(deg) }), {
      minLength: 1,
      maxLength: 4,
    })
    .map((rows) =>
      rows.map(({ shiftMm, rotationDeg }, i) => ({
        timeS: rows.slice(0, i + 1).reduce((sum, { stepS }) => sum + stepS, -0.002),
        shiftMm,
        rotationDeg,
      })),
    );

/** Settings with any of the imperfections. The object moves by up to `mm` and `deg`. */
export const anyImperfections = (mm = 4, deg = 3) =>
  fc.record({
    rotationDeg: maybe(triple(180)),
    gradientResponse: maybe(fc.record({ x: axis, y: axis, z: axis })),
    concomitant: fc.boolean(),
    motion: maybe(anyMotion(mm, deg)),
    gradientDelayUs: maybe(triple(9)),
  });
