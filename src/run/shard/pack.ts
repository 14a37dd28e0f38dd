const ARRAY_TYPES = { Int16Array, Int32Array, Uint32Array, Float32Array, Float64Array };

/** A value as JSON, with its typed arrays set aside as they are. */
export interface Packed {
  json: string;
  arrays: ArrayBufferView[];
}

interface Placeholder {
  $array: keyof typeof ARRAY_TYPES;
  bytes: number;
}

export function pack(value: unknown): Packed {
  const arrays: ArrayBufferView[] = [];
  const json = JSON.stringify(value, (_key, item: unknown) => {
    // JSON has no Infinity.
    if (typeof item === 'number' && !Number.isFinite(item)) return { $number: String(item) };
    if (!ArrayBuffer.isView(item)) return item;
    arrays.push(item);
    return { $array: item.constructor.name, bytes: item.byteLength };
  });
  return { json, arrays };
}

/** Undoes `pack`. `take` gives the next array's bytes. It throws on anything else. */
export function unpack(json: string, take: (bytes: number) => ArrayBuffer): unknown {
  return JSON.parse(json, (_key, item: unknown) => {
    if (typeof item !== 'object' || item === null) return item;
    if ('$number' in item) return Number(item.$number);
    if (!('$array' in item)) return item;
    const { $array, bytes } = item as Placeholder;
    if (!Object.hasOwn(ARRAY_TYPES, $array)) throw new TypeError(`no array type ${$array}`);
    return new ARRAY_TYPES[$array](take(bytes));
  });
}
