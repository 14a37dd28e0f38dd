import * as fs from './fs.js';

const promised =
  <Args extends unknown[], Result>(call: (...args: Args) => Result) =>
  async (...args: Args): Promise<Result> =>
    call(...args);

export const mkdir = promised(fs.mkdirSync);
export const readdir = promised(fs.readdirSync);
export const readFile = promised(fs.readFileSync);
export const realpath = promised(fs.realpathSync);
export const rename = promised(fs.renameSync);
export const rm = promised(fs.rmSync);
export const stat = promised(fs.statSync);
export const writeFile = promised(fs.writeFileSync);

export const open = promised((path: string, flags?: string) => {
  const fd = fs.openSync(path, flags);
  return { fd, close: promised(() => fs.closeSync(fd)) };
});
