/** Where the engine finds the files that the command has in dist/. */
export const BUILT_FOLDER = '/dist';

export const createRequire = (): object => ({
  resolve: (name: string) => name.replace('#dist', BUILT_FOLDER),
});
