// Turns filed echoes into signal: tabulates each lane's spectrum, interpolates it along each route, and sums the planes.
import { ringCoils } from '../coils.js';
import { COMPLEX_BYTES, MOST_TAPS, PLACE_BYTES } from '../simd/layout.js';
import type { Machine } from '../simd/machine.js';
import { quadsFor } from '../simd/quads.js';
import { dephasedAt, erasOf, nodeWeight, type Era, type Leg } from './eras.js';
import type { GridAxis } from './gridding.js';
import { channelFactors, dephasingFactors, imagesOf, paint, type Factors, type Image } from './images.js';
import type { Listener } from './listener.js';
import { BAND } from './routes.js';
import type { Setting } from './setting.js';

/** The lanes and channels whose tables are in memory together. */
interface Load {
  firstQuad: number;
  quadCount: number;
  firstChannel: number;
  channels: number;
}

const TABLES_BYTES = 160e6;
/** Channels that are summed together share the phases along the stack. */
const CHANNELS_TOGETHER = 4;
/** Interpolated values are used by many echoes, so they are made in blocks that stay in the second-level cache. */
const BLOCK_BYTES = 192e3;
const LONGEST_BLOCK = 1024;

export class Synthesis {
  private readonly tableBytes: number;
  private readonly images: Image[];
  private readonly kernels: number[];
  private readonly twiddles: number[];
  private readonly heights: number;
  private readonly places: number;
  private readonly scratch: number;

  constructor(
    private readonly machine: Machine,
    private readonly setting: Setting,
    private readonly grids: GridAxis[],
    private readonly listener: Listener,
  ) {
    this.tableBytes = (grids[0].cells + MOST_TAPS) * grids[1].cells * COMPLEX_BYTES;
    this.images = imagesOf(machine.f32, listener.basis, setting, grids);
    this.kernels = grids.map(({ kernel }) => machine.store(kernel));
    this.twiddles = grids.map(({ twiddles }) => machine.store(twiddles));
    const heights = new Float32Array(4 * quadsFor(this.images.length));
    heights.set(this.images.map(({ sheet }) => sheet.plane + setting.frame[2].origin));
    this.heights = machine.store(heights);
    this.places = machine.reserve(LONGEST_BLOCK * PLACE_BYTES);
    this.scratch = machine.reserve(
      Math.max(grids[0].cells, grids[1].cells, heights.length / 4) * COMPLEX_BYTES,
    );
  }

  /** Adds the signal to the windows' sums, and yields the share done. With `ring`, the channels are a ring of coils. */
  *run(channels: number, ring: boolean): Generator<number> {
    const { setting } = this;
    const eras = erasOf(this.listener.routes.values(), setting);
    const coils = ring ? ringCoils(channels) : [];
    const allQuads = quadsFor(this.images.length);
    const tables =
      TABLES_BYTES / this.tableBytes / eras.reduce((most, { nodesUs }) => Math.max(most, nodesUs.length), 1);
    const together = Math.max(Math.min(channels, CHANNELS_TOGETHER, Math.floor(tables)), 1);
    const quadsTogether = Math.ceil(
      allQuads / Math.ceil(allQuads / Math.max(Math.floor(tables / together), 1)),
    );

    let done = 0;
    for (let firstChannel = 0; firstChannel < channels; firstChannel += together) {
      const count = Math.min(together, channels - firstChannel);
      const receive = Array.from({ length: count }, (_, c) =>
        channelFactors(setting, firstChannel + c, coils[firstChannel + c]),
      );
      for (const era of eras) {
        const dephasing = era.nodesUs.map((us) => dephasingFactors(setting, us));
        for (let firstQuad = 0; firstQuad < allQuads; firstQuad += quadsTogether) {
          const load = {
            firstQuad,
            quadCount: Math.min(quadsTogether, allQuads - firstQuad),
            firstChannel,
            channels: count,
          };
          const { top } = this.machine;
          this.follow(era, load, this.tabulate(load, receive, dephasing));
          this.machine.top = top;
          yield (done += count * load.quadCount) / (channels * eras.length * allQuads);
        }
      }
    }
  }

  /** The address of the tables, as (channel, quad, node). */
  private tabulate({ firstQuad, quadCount }: Load, receive: Factors[], dephasing: Factors[]): number {
    const {
      machine,
      grids: [u, v],
      twiddles,
      tableBytes,
    } = this;
    const tables = machine.reserve(receive.length * quadCount * dephasing.length * tableBytes);
    let table = tables;
    for (const sensitivity of receive) {
      for (let quad = firstQuad; quad < firstQuad + quadCount; quad++) {
        for (const dephased of dephasing) {
          machine.f32.fill(0, table / 4, (table + tableBytes) / 4);
          this.images.slice(4 * quad, 4 * quad + 4).forEach((image, lane) => {
            paint(machine.f32, table / 4 + lane, image, sensitivity(image.sheet), dephased(image.sheet));
          });
          machine.kernels.transformTable(
            table,
            u.cells,
            v.cells,
            v.reach,
            twiddles[0],
            twiddles[1],
            this.scratch,
          );
          table += tableBytes;
        }
      }
    }
    return tables;
  }

  private follow({ legs, nodesUs }: Era, load: Load, tables: number): void {
    const sampleBytes = load.channels * load.quadCount * COMPLEX_BYTES;
    const longest = Math.min(Math.max(Math.floor(BLOCK_BYTES / sampleBytes), 16), LONGEST_BLOCK);
    const values = this.machine.reserve(longest * sampleBytes);
    const factors = this.machine.reserve(longest * nodesUs.length * 8);
    for (const { route, first, end } of legs) {
      for (let from = first; from < end; from += longest) {
        const block = { route, first: from, end: Math.min(from + longest, end) };
        this.writeFactors(block, nodesUs, factors);
        this.interpolate(block, load, nodesUs.length, tables, factors, values);
        this.sumPlanes(block, load, values);
      }
    }
  }

  /** For each node and sample: the node's weight, times all that is the same for the whole tissue. */
  private writeFactors({ route, first, end }: Leg, nodesUs: number[], factors: number): void {
    const { f32 } = this.machine;
    const { frame, material } = this.setting;
    const [uCentre, vCentre] = this.grids.map(({ centre }, i) => centre + frame[i].origin);
    const [u, v] = route.paths.map(({ address }) => address / 4);
    const r2PerUs = material.r2PerUs.mean;
    const r2PrimePerUs = material.r2PrimePerUs.map ? 0 : material.r2PrimePerUs.mean;
    for (let j = first; j < end; j++) {
      const us = (j - route.first) * route.dwellUs;
      const dephasedUs = dephasedAt(route, j);
      const turns =
        (f32[u + j] + route.uK) * uCentre +
        (f32[v + j] + route.vK) * vCentre +
        material.dfHz.mean * us * 1e-6;
      const exponent = r2PerUs * us + r2PrimePerUs * Math.abs(dephasedUs);
      const size = exponent < 25 ? Math.exp(-exponent) : 0;
      const re = size * Math.cos(2 * Math.PI * turns);
      const im = -size * Math.sin(2 * Math.PI * turns);
      for (let node = 0; node < nodesUs.length; node++) {
        const weight = nodeWeight(nodesUs, node, dephasedUs);
        const at = factors / 4 + 2 * (node * (end - first) + j - first);
        f32[at] = weight * re;
        f32[at + 1] = weight * im;
      }
    }
  }

  private interpolate(
    { route, first, end }: Leg,
    load: Load,
    nodes: number,
    tables: number,
    factors: number,
    values: number,
  ): void {
    const {
      machine: { kernels },
      grids: [u, v],
      places,
    } = this;
    const [count, lanes] = [end - first, load.channels * load.quadCount];
    kernels.placeSamples(
      route.paths[0].address + 4 * first,
      route.uK,
      count,
      u.cells,
      u.taps,
      this.kernels[0],
      COMPLEX_BYTES,
      places,
    );
    kernels.placeSamples(
      route.paths[1].address + 4 * first,
      route.vK,
      count,
      v.cells,
      v.taps,
      this.kernels[1],
      1,
      places + 4,
    );
    kernels.clear(values, count * lanes);
    for (let table = 0; table < lanes * nodes; table++) {
      // prettier-ignore
      kernels.interpolate(
        tables + table * this.tableBytes, u.cells, v.cells, u.taps, v.taps,
        places, factors + (table % nodes) * count * 8, count, values + Math.floor(table / nodes) * COMPLEX_BYTES, lanes * COMPLEX_BYTES,
      );
    }
  }

  private sumPlanes(
    { route, first, end }: Leg,
    { firstQuad, quadCount, firstChannel, channels }: Load,
    values: number,
  ): void {
    for (const echo of route.echoes) {
      const used = Math.min(echo.quadCount - firstQuad, quadCount);
      if (used <= 0) continue;
      const { paths, shape, sums } = echo.window;
      // prettier-ignore
      this.machine.kernels.sumPlanes(
        values, end - first, channels, quadCount, used, echo.address + firstQuad * COMPLEX_BYTES, this.heights + firstQuad * 16,
        paths[2].address + 4 * first, echo.stackK, BAND, sums + 16 * (firstChannel * shape.samples + first), 16 * shape.samples, this.scratch,
      );
    }
  }
}
