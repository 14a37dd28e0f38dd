/** A parser under test. Each file in targets/ exports one as `target`. */
export interface Target {
  /** Small valid inputs to mutate. `folder` is this target's own scratch folder. */
  seeds(folder: string): Uint8Array[] | Promise<Uint8Array[]>;
  /** Must return, or throw an InputError. Anything else is a crash. */
  parse(bytes: Uint8Array, folder: string): unknown;
}
