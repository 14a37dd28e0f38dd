// From the volumes of a phantom's files to its maps: on one grid, in our units, and each made once for all tissues that name it.
import { withPauses, type Pause, type Work } from '../../math/work.js';
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { newMap } from '../grid.js';
import { requireWithinLimit } from '../limits.js';
import type { Grid } from '../model.js';
import { clearNaN, fieldFault, NOT_NEGATIVE } from '../ranges.js';
import type { MapValue } from './description.js';
import { applyFunc, parseFunc, type Expression, type Values } from './func.js';
import { resliceDensity, resliceProperty } from './reslice.js';
import { gridFault, type Volume, type Volumes } from './volumes.js';

/** A map that is asked for. `values` is set once all are made. */
export interface MapOrder extends Volume {
  /** Names the property in messages. */
  subject: string;
  func?: string;
  /** From the file's unit to ours. */
  factor: number;
  /** The density of the tissue whose property this is. A density has none. */
  density?: MapOrder;
  values: Values<Float32Array>;
}

/** Resampling leaves a density map a little below 0 beside its edges. This share of its peak is let pass. */
const UNDERSHOOT = 0.05;

function raiseUndershoot(density: Float32Array): boolean {
  let [least, peak] = [0, 0];
  for (let i = 0; i < density.length; i++) {
    if (density[i] < least) least = density[i];
    else if (density[i] > peak) peak = density[i];
  }
  if (least === 0 || least < -UNDERSHOOT * peak) return false;
  for (let i = 0; i < density.length; i++) if (density[i] < 0) density[i] = 0;
  return true;
}

export class Maps {
  private readonly orders: MapOrder[] = [];

  constructor(
    private readonly file: string,
    private readonly volumes: Volumes,
    private readonly target: Grid | undefined,
    private readonly diagnostics: Diagnostic[],
  ) {}

  /** That of `reslice_to`, or else that of the first map, which all others must then share. */
  get grid(): Grid {
    return this.target ?? this.orders[0].image.header.grid;
  }

  async order(
    value: Exclude<MapValue, number>,
    { subject, factor, density }: Pick<MapOrder, 'subject' | 'factor' | 'density'>,
  ): Promise<MapOrder> {
    const { file: reference, func } = typeof value === 'string' ? { file: value, func: undefined } : value;
    const { image, index } = await this.volumes.find(reference, subject);
    // Resampling weighs a property by its tissue's density, so the result is that tissue's own.
    const weighsAlike = (other: MapOrder): boolean =>
      this.target ? other.density === density : !other.density === !density;
    const known = this.orders.find(
      (o) =>
        o.image === image && o.index === index && o.func === func && o.factor === factor && weighsAlike(o),
    );
    if (known) return known;
    const order = { image, index, subject, func, factor, density, values: { re: new Float32Array() } };
    this.orders.push(order);
    this.expressionOf(order);
    const fault = !this.target && gridFault(image.header.grid, this.grid);
    if (!fault) return order;
    throw inputError('phantom-size', `this map ${fault} in ${this.orders[0].image.data.path}`, {
      file: image.data.path,
      remedy: 'resample all maps to one grid, or name one in reslice_to',
    });
  }

  async make(pause: Pause): Promise<void> {
    const { orders, target, volumes } = this;
    const unplaced = [...volumes.images.values()].find(({ header }) => !header.isPlaced);
    if (unplaced) {
      const message =
        'the header has no sform or qform, so the grid is centred on the isocentre, with its indices along +x, +y and +z';
      const remedy =
        'Analyze files often run along −x; if left and right matter, save it as NIfTI with an sform';
      this.diagnostics.push(
        finding('warning', 'phantom-grid', message, { file: unplaced.data.path, remedy }),
      );
    }
    const stored = await volumes.read(
      orders.map((order) => ({ ...order, wide: order.func !== undefined })),
      pause,
    );
    const densities = new Map<MapOrder, Float32Array>();
    for (const [n, order] of orders.entries()) {
      const values = stored(order);
      const isLastUse = !orders.some((later, m) => m > n && stored(later) === values);
      const { grid } = order.image.header;
      const { density } = order;
      if (density && target) {
        const weights = gridFault(grid, density.image.header.grid) ? undefined : densities.get(density);
        const reslice = (part: Values['re']): Promise<Float32Array> => {
          volumes.reserve(target, 1);
          return withPauses(resliceProperty(part, grid, target, weights), pause);
        };
        const resliced = { re: await reslice(values.re), im: values.im && (await reslice(values.im)) };
        order.values = await withPauses(this.transform(order, resliced, target, true), pause);
      } else order.values = await withPauses(this.transform(order, values, grid, isLastUse), pause);
      if (density) continue;
      this.mendDensity(order);
      densities.set(order, order.values.re);
      if (!target) continue;
      volumes.reserve(target, 1);
      order.values.re = await withPauses(resliceDensity(order.values.re, grid, target), pause);
    }
  }

  /** Applies the func and the factor, to the values themselves if nothing else needs them. */
  private *transform(
    order: MapOrder,
    values: Values,
    grid: Grid,
    inPlace: boolean,
  ): Work<MapOrder['values']> {
    const resultFor = (part: Values['re']): Float32Array => {
      if (inPlace && part instanceof Float32Array) return part;
      this.volumes.reserve(grid, 1);
      return newMap(grid);
    };
    const result = { re: resultFor(values.re), im: values.im && resultFor(values.im) };
    const expression = this.expressionOf(order);
    if (expression === 'x' && result.re === values.re) return result;
    try {
      yield* applyFunc(expression, values, result);
    } catch (error) {
      throw this.funcError(error, order);
    }
    return result;
  }

  private expressionOf(order: MapOrder): Expression {
    const { func = 'x', factor } = order;
    requireWithinLimit('funcCharacters', func.length, this.file);
    try {
      const left = parseFunc(func);
      return factor === 1 ? left : { operator: '*', left, right: factor };
    } catch (error) {
      throw this.funcError(error, order);
    }
  }

  private funcError(error: unknown, { func = '', subject }: MapOrder): unknown {
    if (!(error instanceof SyntaxError)) return error;
    const message = `the func ${quote(func)} for ${subject} is not arithmetic: ${error.message}`;
    return inputError('phantom-func', message, {
      file: this.file,
      remedy: 'use only numbers, + - * / ( ), and x, x_min, x_max, x_mean, x_std',
    });
  }

  private mendDensity({ values: { re }, image, subject }: MapOrder): void {
    const { path: file } = image.data;
    const faultOf = (): string | undefined => fieldFault(re, NOT_NEGATIVE, image.header.grid);
    if (!faultOf()) return;
    if (clearNaN(re, () => true)) {
      const message = `${subject} is NaN in places, which are taken as outside the tissue`;
      this.diagnostics.push(finding('note', 'phantom-value', message, { file }));
    }
    if (raiseUndershoot(re)) {
      const message = `${subject} dips just below 0 in places, which are taken as 0`;
      this.diagnostics.push(finding('warning', 'phantom-value', message, { file }));
    }
    const fault = faultOf();
    if (fault) throw inputError('phantom-value', `${subject} ${fault}`, { file });
  }
}
