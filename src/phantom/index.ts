export { phantomFromArrays, type PhantomArrays, type TissueArrays } from './arrays.js';
export {
  BUILTIN_PHANTOMS,
  builtinPhantom,
  type BuiltinName,
  type BuiltinOptions,
} from './builtin/catalogue.js';
export { loadPhantom, type PhantomOptions } from './load.js';
export type { ComplexField, Field, Grid, Phantom, Spins, Tissue, TissuePhantom } from './model.js';
export { phantomFromShapes, type Shape, type ShapeOptions } from './shapes.js';
export { spinsFrom, type Spin } from './spins.js';
export { validatePhantom } from './validate.js';
