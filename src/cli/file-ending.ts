import { InvalidArgumentError } from 'commander';

/** A parser for an output's name. It keeps a slip from putting a page or a plot over a file of another kind. */
export function endingIn(...endings: string[]): (path: string) => string {
  return (path) => {
    if (endings.some((ending) => path.toLowerCase().endsWith(ending))) return path;
    throw new InvalidArgumentError(`Give a name that ends in ${endings[0]}.`);
  };
}
