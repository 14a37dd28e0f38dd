type NumberArray = Float32Array | Float64Array | Int32Array | Uint32Array;

/** The values in memory that threads read without a copy each, where the platform has such memory. */
export function shared<Kind extends NumberArray>(values: Kind): Kind {
  if (typeof SharedArrayBuffer === 'undefined' || values.buffer instanceof SharedArrayBuffer) return values;
  const copy = new (values.constructor as new (buffer: SharedArrayBuffer) => Kind)(
    new SharedArrayBuffer(values.byteLength),
  );
  copy.set(values);
  return copy;
}
