export type { ComplexField, Field, Grid, Phantom, Spins, Tissue, TissuePhantom } from './model.js';
