// A map's `func`: arithmetic on the voxel's value and the map's statistics. It is parsed, and never run as code.

const VARIABLES = ['x', 'x_min', 'x_max', 'x_mean', 'x_std'] as const;

type Variable = (typeof VARIABLES)[number];
type Operator = '+' | '-' | '*' | '/';

export type Expression = number | Variable | { operator: Operator; left: Expression; right: Expression };

/** A map as a file holds it. */
export interface MapValues {
  re: Float64Array;
  im?: Float64Array;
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

type Complex = readonly [re: number, im: number];

function mean(values: Float64Array): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum / values.length;
}

function variance(values: Float64Array): number {
  const middle = mean(values);
  let sum = 0;
  for (const value of values) sum += (value - middle) ** 2;
  return sum / values.length;
}

function statistic(name: Exclude<Variable, 'x'>, { re, im }: MapValues): Complex {
  if (name === 'x_mean') return [mean(re), im ? mean(im) : 0];
  if (name === 'x_std') return [Math.sqrt(variance(re) + (im ? variance(im) : 0)), 0];
  if (im) throw new SyntaxError(`a complex map has no ${name}`);
  return [re.reduce((a, b) => (name === 'x_min' ? Math.min(a, b) : Math.max(a, b))), 0];
}

function combine(operator: Operator, [a, b]: Complex, [c, d]: Complex): Complex {
  if (operator === '+') return [a + c, b + d];
  if (operator === '-') return [a - c, b - d];
  // Real operands stay real, so that an infinite T1 does not turn into NaN.
  if (b === 0 && d === 0) return [operator === '*' ? a * c : a / c, 0];
  if (operator === '*') return [a * c - b * d, a * d + b * c];
  const norm = c * c + d * d;
  return [(a * c + b * d) / norm, (b * c - a * d) / norm];
}

/** The statistics are over the whole volume, background included. Throws a SyntaxError where one has no meaning. */
export function applyFunc(expression: Expression, map: MapValues): MapValues {
  const statistics = new Map<Variable, Complex>();
  function compile(node: Expression): (voxel: number) => Complex {
    if (node === 'x') return (voxel) => [map.re[voxel], map.im ? map.im[voxel] : 0];
    if (typeof node === 'object') {
      const [left, right] = [compile(node.left), compile(node.right)];
      return (voxel) => combine(node.operator, left(voxel), right(voxel));
    }
    const constant: Complex =
      typeof node === 'number' ? [node, 0] : (statistics.get(node) ?? statistic(node, map));
    if (typeof node !== 'number') statistics.set(node, constant);
    return () => constant;
  }
  const evaluate = compile(expression);
  const re = new Float64Array(map.re.length);
  const im = map.im && new Float64Array(re.length);
  for (let voxel = 0; voxel < re.length; voxel++) {
    const value = evaluate(voxel);
    re[voxel] = value[0];
    if (im) im[voxel] = value[1];
  }
  return { re, im };
}
