/** The distinct points of path data that has one `M x y` and then relative lines. */
export function pointsOf(d: string) {
  const numbers = d.match(/-?[\d.]+/g).map(Number);
  const points = [numbers.slice(0, 2)];
  for (let i = 2; i < numbers.length; i += 2) {
    const [x, y] = points.at(-1);
    if (numbers[i] || numbers[i + 1])
      points.push([x + numbers[i], y + numbers[i + 1]].map((v) => Number(v.toFixed(1))));
  }
  return points;
}

/** The markup of one lane of a diagram. */
export const laneOf = (svg: string, name: string) =>
  new RegExp(`<g class="${name}"[^>]*>(.*?)</g>`).exec(svg)[1];

export const textsOf = (svg: string) =>
  [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map((match) => match[1]);

export const pathsOf = (svg: string) => [...svg.matchAll(/ d="(.*?)"/g)].map((match) => match[1]);
