import * as part from './anatomy.js';
import { blend, length, rise, tube } from './distances.js';
import { sulcalDepthMm, sulcalSheets } from './folds.js';

const CORTEX_MM = 3;
const CEREBELLAR_CORTEX_MM = 2.7;
const SULCUS_HALF_WIDTH_MM = 0.55;
/** A sulcus that is farther off than this leaves no trace. */
const SULCUS_REACH_MM = 8;
/** From the brain's surface outwards. */
const SKULL_FROM_MM = 2.2;
const SCALP_FROM_MM = 7.5;
const SCALP_MM = 4.5;
/** Skin and muscle make up the rest. */
const SCALP_FAT_SHARE = 0.6;
/** The neck fades out around this height, as it does at the end of a head coil. */
const NECK_Z = -62;
const FADE_MM = 8;

/** An oil capsule taped to the right temple, as is done to tell the sides of an image apart. */
const marker = tube([
  [80, 12, 2, 4],
  [80, 12, 26, 4],
]);
const MARKER_FROM_MM = 74;

/** The corners of a box that holds the head. */
export const HEAD_BOX_MM = [
  [-85, -116, NECK_Z - FADE_MM],
  [85, 80, 89],
] as const;

/**
 * The share of a place that each tissue fills. Bone, muscle and air fill the rest, and give no signal.
 * Only the sulci and the marker differ between left and right, so `moveTo` does the rest once for both.
 */
export class Head {
  grey = 0;
  white = 0;
  csf = 0;
  fat = 0;

  private readonly sheets = sulcalSheets();
  /** What `moveTo` finds. The first three are distances, and the others shares. */
  private readonly here = {
    cerebrum: 0,
    fissure: 0,
    core: 0,
    cranium: 0,
    hindbrain: 0,
    hindWhite: 0,
    deepGrey: 0,
    ventricle: 0,
    eye: 0,
    fat: 0,
  };

  /** Every surface is blurred over `edgeMm` to each side. */
  constructor(private readonly edgeMm: number) {}

  /** Goes to a place and its mirror image, and tells whether either may hold any tissue. */
  moveTo(side: number, y: number, z: number): boolean {
    const { here, edgeMm } = this;
    const cerebrum = part.cerebrum(side, y, z);
    const cerebellum = z < 12 && y < 0 ? part.cerebellum(side, y, z) : Infinity;
    const brainstem = z < 18 && side < 48 && y < 20 ? part.brainstem(side, y, z) : Infinity;
    const brain = blend(cerebrum, Math.min(cerebellum, brainstem), 9);
    here.cerebrum = cerebrum;
    here.cranium = this.inside(brain - SKULL_FROM_MM);
    here.eye = 0;
    here.fat = 0;

    if (here.cranium < 1) {
      const underScalp = blend(brain - SCALP_FROM_MM, part.faceAndNeck(side, y, z), 8);
      here.fat = SCALP_FAT_SHARE * (this.inside(underScalp - SCALP_MM) - this.inside(underScalp));
      if (z < -14 && y > 12) {
        const orbit = this.inside(part.orbit(side, y, z)) * this.inside(SKULL_FROM_MM + 2 - brain);
        here.eye = this.inside(part.eye(side, y, z));
        here.fat = Math.max(here.fat, orbit);
      }
    }
    if (here.cranium === 0) return here.fat + here.eye > 0 || side > MARKER_FROM_MM;

    here.hindbrain = here.hindWhite = this.inside(brainstem);
    if (cerebellum < edgeMm) {
      const under = Math.min(-cerebellum, cerebrum - 1.5, part.cerebellarFissure(side, y, z) + 0.3);
      here.hindbrain = Math.max(here.hindbrain, this.inside(-under));
      here.hindWhite = Math.max(here.hindWhite, this.inside(CEREBELLAR_CORTEX_MM - under));
    }
    here.fissure = Math.min(part.midlineFissure(side, y, z), part.lateralFissure(side, y, z)) - 0.3;
    here.core = part.core(side, y, z);
    here.deepGrey = part.deepGrey(side, y, z, edgeMm);
    here.ventricle = this.inside(part.ventricles(side, y, z));
    return true;
  }

  /** Sets the shares at the last `moveTo`, on the side of `x`. */
  sample(x: number, y: number, z: number): void {
    const { cerebrum, cranium, hindbrain, hindWhite, deepGrey, ventricle, eye, fat } = this.here;
    let tissue = 0;
    let white = 0;
    if (cranium > 0) {
      const under = cerebrum < this.edgeMm ? this.underCortex(x, y, z) : -cerebrum;
      tissue = Math.min(Math.max(this.inside(-under), hindbrain) * (1 - ventricle), cranium);
      white = Math.max(this.inside(CORTEX_MM - under), hindWhite) * (1 - deepGrey) * (1 - ventricle);
      white = Math.min(white, tissue);
    }
    const fade = rise((z - NECK_Z) / FADE_MM);
    const oil = x > MARKER_FROM_MM ? this.inside(marker(x, y, z)) : 0;
    this.grey = fade * (tissue - white);
    this.white = fade * white;
    this.csf = fade * (cranium - tissue + eye * (1 - cranium));
    this.fat = fade * Math.max(fat, oil) * (1 - eye) * (1 - cranium);
  }

  private inside(distance: number): number {
    return rise(-distance / this.edgeMm);
  }

  /** How far a place lies under the folded surface of the cerebrum. */
  private underCortex(x: number, y: number, z: number): number {
    const { cerebrum, fissure, core } = this.here;
    // Sulci also open from the wall between the hemispheres, and are shallower there.
    const depth = Math.min(-cerebrum, Math.abs(x) + 6);
    const beyond = Math.max(depth - sulcalDepthMm(x, y, z), 4 - core, 0);
    const sulcus = beyond > SULCUS_REACH_MM ? beyond : length(this.sheets(x, y, z), beyond);
    return blend(-cerebrum, Math.min(sulcus, fissure) - SULCUS_HALF_WIDTH_MM, 3.5);
  }
}
