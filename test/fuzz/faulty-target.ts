/** A parser with planted faults: it hangs on a longer input, and throws or dies on a shorter one. */
export const target = {
  seeds: () => [new Uint8Array(40)],
  parse(bytes: Uint8Array) {
    while (bytes.length > 40);
    if (bytes.length < 10) process.exit(3);
    if (bytes.length < 40) throw new RangeError('planted');
  },
};
