type Values = Float32Array | Float64Array | Int32Array | Uint32Array;

/** A copy that threads read without another copy each. */
export function shared<Kind extends Values>(values: Kind): Kind {
  const copy = new (values.constructor as new (buffer: SharedArrayBuffer) => Kind)(
    new SharedArrayBuffer(values.byteLength),
  );
  copy.set(values);
  return copy;
}
