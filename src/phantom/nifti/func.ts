// A map's `func`: arithmetic on the voxel's value and the map's statistics. It is parsed, and never run as code.
import { remembered } from '../../math/memo.js';
import type { Work } from '../../math/work.js';

const VARIABLES = ['x', 'x_min', 'x_max', 'x_mean', 'x_std'] as const;

type Variable = (typeof VARIABLES)[number];
type Operator = '+' | '-' | '*' | '/';

export type Expression = number | Variable | { operator: Operator; left: Expression; right: Expression };

/** A real or complex map. */
export interface Values<Numbers = Float32Array | Float64Array> {
  re: Numbers;
  im?: Numbers;
}

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\w+|\S/giu;

/** Throws a SyntaxError that says what is wrong. */
export function parseFunc(text: string): Expression {
  const tokens = text.replaceAll('−', '-').match(TOKEN) ?? [];
  let next = 0;
  const unexpected = (token: string | undefined): SyntaxError =>
    new SyntaxError(token === undefined ? 'it ends too soon' : `"${token}" is not expected there`);

  function factor(): Expression {
    const token: string | undefined = tokens[next++];
    if (token === '+') return factor();
    if (token === '-') return { operator: '-', left: 0, right: factor() };
    if (token === '(') {
      const inner = sum();
      if (tokens[next] !== ')') throw unexpected(tokens[next]);
      next++;
      return inner;
    }
    if (token !== undefined && /^\.?\d/.test(token)) return Number(token);
    const variable = VARIABLES.find((name) => name === token);
    if (!variable) throw unexpected(token);
    return variable;
  }
  function chain(operators: string[], operand: () => Expression): Expression {
    let left = operand();
    while (operators.includes(tokens[next])) {
      left = { operator: tokens[next++] as Operator, left, right: operand() };
    }
    return left;
  }
  const product = (): Expression => chain(['*', '/'], factor);
  const sum = (): Expression => chain(['+', '-'], product);

  const expression = sum();
  if (next < tokens.length) throw unexpected(tokens[next]);
  return expression;
}

type Statistic = Exclude<Variable, 'x'>;

/** Voxels are worked through in blocks, so that a large map needs no more memory than its own. */
const BLOCK = 4096;

/** NaN is "no data", and does not count. */
function statisticsOf(values: ArrayLike<number>): Record<'least' | 'most' | 'mean' | 'variance', number> {
  let [count, sum, squares, least, most] = [0, 0, 0, Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    count++;
    sum += values[i];
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  const mean = sum / count;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) ** 2 || 0;
  return { least, most, mean, variance: squares / count };
}

function statistic(name: Statistic, map: Values): [re: number, im: number] {
  const [re, im] = [statisticsOf(map.re), map.im && statisticsOf(map.im)];
  if (name === 'x_mean') return [re.mean, im?.mean ?? 0];
  if (name === 'x_std') return [Math.sqrt(re.variance + (im?.variance ?? 0)), 0];
  if (im) throw new SyntaxError(`a complex map has no ${name}`);
  return [name === 'x_min' ? re.least : re.most, 0];
}

type ValueBlock = Required<Values<Float64Array>>;

const newBlock = (re = 0, im = 0): ValueBlock => ({
  re: new Float64Array(BLOCK).fill(re),
  im: new Float64Array(BLOCK).fill(im),
});

function combine(operator: Operator, left: ValueBlock, right: ValueBlock, { re, im }: ValueBlock): void {
  for (let i = 0; i < BLOCK; i++) {
    const a = left.re[i];
    const b = left.im[i];
    const c = right.re[i];
    const d = right.im[i];
    if (operator === '+' || operator === '-') {
      re[i] = operator === '+' ? a + c : a - c;
      im[i] = operator === '+' ? b + d : b - d;
    } else if (b === 0 && d === 0) {
      // Real operands stay real, so that an infinite T1 does not turn into NaN.
      re[i] = operator === '*' ? a * c : a / c;
      im[i] = 0;
    } else {
      re[i] = operator === '*' ? a * c - b * d : (a * c + b * d) / (c * c + d * d);
      im[i] = operator === '*' ? a * d + b * c : (b * c - a * d) / (c * c + d * d);
    }
  }
}

/**
 * Writes the expression's value at each voxel of `map` into `result`, which may be `map` itself.
 * The statistics are over the whole volume, background included. Throws a SyntaxError where one has no meaning.
 */
export function* applyFunc(expression: Expression, map: Values, result: Values): Work {
  const x = newBlock();
  const statistics = new Map<Statistic, ValueBlock>();
  const steps: (() => void)[] = [];
  function compile(node: Expression): ValueBlock {
    if (node === 'x') return x;
    if (typeof node === 'number') return newBlock(node);
    if (typeof node === 'string')
      return remembered(statistics, node, () => newBlock(...statistic(node, map)));
    const [left, right, value] = [compile(node.left), compile(node.right), newBlock()];
    steps.push(() => combine(node.operator, left, right, value));
    return value;
  }
  const value = compile(expression);
  for (let start = 0; start < map.re.length; start += BLOCK) {
    const count = Math.min(BLOCK, map.re.length - start);
    x.re.set(map.re.subarray(start, start + count));
    if (map.im) x.im.set(map.im.subarray(start, start + count));
    for (const step of steps) step();
    result.re.set(value.re.subarray(0, count), start);
    result.im?.set(value.im.subarray(0, count), start);
    yield;
  }
}
