import type { Resolution } from '../accuracy/resolution.js';
import type { GraphSettings } from '../epg/graph.js';
import type { NodeAxis } from '../sampling/coordinates.js';
import type { MapNodes } from '../sampling/map-nodes.js';
import type { Stack } from '../sampling/stack.js';
import type { IndexRange, SiteVolume } from '../sampling/volume.js';
import type { SiteGrid } from './site-grid.js';
import type { Material } from './material.js';

/** All that is settled for one tissue, at one resolution, before the scan is played. */
export interface TissuePlan {
  /** The tissue's place among the inputs' materials. */
  tissue: number;
  /** Its place among the zones of the tissue's stack. The first holds the slice's core. */
  zone: number;
  material: Material;
  resolution: Resolution;
  siteGrid: SiteGrid;
  volume: SiteVolume;
  stack: Stack;
  axes: NodeAxis[];
  nodes: MapNodes;
  graph: GraphSettings;
  /** How far the tissue reaches from the isocentre along each axis, in sites. */
  reach: number[];
  /** Takes density to the jobs' units. */
  weight: number;
  /** Whether the pulses reach the tissue itself, and not only the ringing of its edge. */
  reached: boolean;
}

/** A part of a tissue with a phase graph of its own. The signals of all units add up to the whole. */
export interface TissueUnit {
  plan: TissuePlan;
  positions: IndexRange;
  cells: IndexRange;
  planes: IndexRange;
  windows: IndexRange;
  /** The most that fit in memory, if that is fewer than the plan allows. */
  mostStates: number;
}
