// Turns filed echoes into signal: tabulates each lane's spectrum, interpolates it along each route, and sums the planes.
import { sinc } from '../../../math/scalars.js';
import type { Sensitivity } from '../../coils.js';
import { COMPLEX_BYTES, MOST_TAPS, PLACE_BYTES } from '../../simd/layout.js';
import type { Machine } from '../../simd/machine.js';
import { quadsFor } from '../../simd/quads.js';
import { CACHE_BYTES, TABLES_BYTES } from '../../thresholds.js';
import { dephasedAt, segmentsOf, nodeWeight, type TimeSegment, type RouteLeg } from './time-segments.js';
import type { GridAxis } from './nufft-axis.js';
import {
  channelFactors,
  dephasingFactors,
  imagesOf,
  paint,
  type SiteFactors,
  type LaneImage,
} from './images.js';
import type { EchoCollector } from './collector.js';
import { runsOf } from './pathways.js';
import type { WorkCounts } from '../work.js';
import type { TissueSetting } from '../plan/setting.js';

/** The lanes and channels whose tables are in memory together. */
interface TableLoad {
  firstQuad: number;
  quadCount: number;
  firstChannel: number;
  channels: number;
}

/** Channels that are summed together share the phases along the stack. */
const CHANNELS_TOGETHER = 4;
/** Interpolated values are used by many echoes, so they are made in blocks that stay in the cache. */
const LONGEST_BLOCK = 1024;

export class Synthesis {
  private readonly tableBytes: number;
  private readonly images: LaneImage[];
  private readonly kernels: number[];
  private readonly twiddles: number[];
  private readonly heights: number;
  private readonly places: number;
  private readonly scratch: number;

  constructor(
    private readonly machine: Machine,
    private readonly setting: TissueSetting,
    private readonly grids: GridAxis[],
    private readonly collector: EchoCollector,
    private readonly work: WorkCounts,
  ) {
    for (const { sheet, patterns } of collector.basis.sheets) {
      const nodes = patterns.length && sheet.nodes.length / sheet.starts.size;
      work.siteNode += sheet.count * nodes;
      work.siteTerm += sheet.count * nodes * patterns.length;
    }
    this.tableBytes = (grids[0].cells + MOST_TAPS) * grids[1].cells * COMPLEX_BYTES;
    this.images = imagesOf(machine.f32, collector.basis, setting, grids);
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

  /** Adds the signal to the windows' sums, and yields the share done. `coils` are those of the ring, if any. */
  *run(channels: number, coils: Sensitivity[]): Generator<number> {
    const { setting } = this;
    const legs = [...this.collector.routes.values()].flatMap((route) => {
      this.work.routeSample += Math.max(route.heardEnd - route.heardFirst, 0);
      return runsOf(this.machine.f32, setting.frame, route).map(([first, end]) => ({ route, first, end }));
    });
    const segments = segmentsOf(legs, setting);
    const mine = segments.filter(({ legs }) => legs.some(({ route }) => route.echoes.length > 0));
    const allQuads = quadsFor(this.images.length);
    const tables =
      TABLES_BYTES /
      this.tableBytes /
      segments.reduce((most, { nodesUs }) => Math.max(most, nodesUs.length), 1);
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
      for (const segment of mine) {
        const dephasing = segment.nodesUs.map((us) => dephasingFactors(setting, us));
        for (let firstQuad = 0; firstQuad < allQuads; firstQuad += quadsTogether) {
          const load = {
            firstQuad,
            quadCount: Math.min(quadsTogether, allQuads - firstQuad),
            firstChannel,
            channels: count,
          };
          const { top } = this.machine;
          this.follow(segment, load, this.tabulate(load, receive, dephasing));
          this.machine.top = top;
          yield (done += count * load.quadCount) / (channels * mine.length * allQuads);
        }
      }
    }
  }

  /** The address of the tables, as (quad, channel, node). */
  private tabulate(
    { firstQuad, quadCount }: TableLoad,
    receive: SiteFactors[],
    dephasing: SiteFactors[],
  ): number {
    const {
      machine,
      grids: [u, v],
      twiddles,
      tableBytes,
    } = this;
    const tables = machine.reserve(receive.length * quadCount * dephasing.length * tableBytes);
    let table = tables;
    for (let quad = firstQuad; quad < firstQuad + quadCount; quad++) {
      for (const sensitivity of receive) {
        for (const dephased of dephasing) {
          machine.f32.fill(0, table / 4, (table + tableBytes) / 4);
          this.images.slice(4 * quad, 4 * quad + 4).forEach((image, lane) => {
            this.work.siteTerm += 2 * image.offsets.length;
            paint(machine.f32, table / 4 + lane, image, sensitivity(image.sheet), dephased(image.sheet));
          });
          // prettier-ignore
          machine.kernels.transformTable({
            table, columns: u.cells, rows: v.cells, reach: v.reach,
            columnTwiddles: twiddles[0], rowTwiddles: twiddles[1], scratch: this.scratch,
          });
          this.work.tableCell += u.cells * v.cells;
          table += tableBytes;
        }
      }
    }
    return tables;
  }

  private follow({ legs, nodesUs }: TimeSegment, load: TableLoad, tables: number): void {
    const sampleBytes = load.channels * load.quadCount * COMPLEX_BYTES;
    const longest = Math.min(Math.max(Math.floor(CACHE_BYTES / sampleBytes), 16), LONGEST_BLOCK);
    const values = this.machine.reserve(longest * sampleBytes);
    const factors = this.machine.reserve(longest * nodesUs.length * 8);
    for (const { route, first, end } of legs) {
      let [firstQuad, endQuad] = [Infinity, 0];
      for (const echo of route.echoes)
        [firstQuad, endQuad] = [Math.min(firstQuad, echo.firstQuad), Math.max(endQuad, echo.endQuad)];
      firstQuad = Math.max(firstQuad, load.firstQuad);
      const used = {
        ...load,
        firstQuad,
        quadCount: Math.min(endQuad, load.firstQuad + load.quadCount) - firstQuad,
      };
      if (used.quadCount <= 0) continue;
      const start = tables + (firstQuad - load.firstQuad) * nodesUs.length * load.channels * this.tableBytes;
      for (let from = first; from < end; from += longest) {
        const block = { route, first: from, end: Math.min(from + longest, end) };
        this.writeFactors(block, nodesUs, factors);
        this.interpolate(block, used, nodesUs.length, start, factors, values);
        this.sumPlanes(block, used, values);
      }
    }
  }

  /** For each node and sample: the node's weight, times all that is the same for the whole tissue. */
  private writeFactors({ route, first, end }: RouteLeg, nodesUs: number[], factors: number): void {
    const { f32 } = this.machine;
    const { frame, material } = this.setting;
    const [uCentre, vCentre] = this.grids.map(({ centre }, i) => centre + frame[i].origin);
    const [u, v] = route.paths.map(({ address }) => address / 4);
    const r2PerUs = material.r2PerUs.mean;
    const r2PrimePerUs = material.r2PrimePerUs.map ? 0 : material.r2PrimePerUs.mean;
    this.work.factor += end - first;
    for (let j = first; j < end; j++) {
      const us = (j - route.first) * route.dwellUs;
      const dephasedUs = dephasedAt(route, j);
      const turns =
        (f32[u + j] + route.uK) * uCentre +
        (f32[v + j] + route.vK) * vCentre +
        material.dfHz.mean * us * 1e-6;
      const exponent = r2PerUs * us + r2PrimePerUs * Math.abs(dephasedUs);
      let size = exponent < 25 ? Math.exp(-exponent) : 0;
      if (frame[0].slab) size *= sinc(f32[u + j] + route.uK);
      if (frame[1].slab) size *= sinc(f32[v + j] + route.vK);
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
    { route, first, end }: RouteLeg,
    load: TableLoad,
    nodes: number,
    tables: number,
    factors: number,
    values: number,
  ): void {
    const { machine, grids, places } = this;
    const { kernels } = machine;
    const [count, lanes] = [end - first, load.channels * load.quadCount];
    grids.forEach(({ cells, taps }, axis) =>
      // prettier-ignore
      kernels.placeSamples({
        k: route.paths[axis].address + 4 * first, offset: axis ? route.vK : route.uK, count,
        cells, taps, kernel: this.kernels[axis], unit: axis ? 1 : COMPLEX_BYTES, places: places + 4 * axis,
      }),
    );
    kernels.clear(values, count * lanes);
    const [u, v] = grids;
    for (let table = 0; table < lanes * nodes; table++) {
      const lane = Math.floor(table / nodes);
      const place = (lane % load.channels) * load.quadCount + Math.floor(lane / load.channels);
      // prettier-ignore
      kernels.interpolate({
        table: tables + table * this.tableBytes, columns: u.cells, rows: v.cells, columnTaps: u.taps, rowTaps: v.taps,
        places, factors: factors + (table % nodes) * count * 8, count,
        out: values + place * COMPLEX_BYTES, stride: lanes * COMPLEX_BYTES,
      });
    }
    this.work.tap += count * lanes * nodes * (4 + u.taps * v.taps);
  }

  private sumPlanes({ route, first, end }: RouteLeg, load: TableLoad, values: number): void {
    const { firstQuad, quadCount, firstChannel, channels } = load;
    for (const { address, window, stackK, band, perStep, firstQuad: own, endQuad } of route.echoes) {
      const from = Math.max(own, firstQuad);
      const used = Math.min(endQuad, firstQuad + quadCount) - from;
      if (used <= 0) continue;
      const { paths, shape, sums } = window;
      // prettier-ignore
      this.machine.kernels.sumPlanes({
        values: values + (from - firstQuad) * COMPLEX_BYTES, count: end - first, coils: channels, quadCount, used,
        amplitudes: address + (from - own) * COMPLEX_BYTES, heights: this.heights + from * 16,
        k: paths[2].address + 4 * first, offset: stackK, band, perStep,
        sums: sums + 16 * (firstChannel * shape.samples + first), coilBytes: 16 * shape.samples, scratch: this.scratch,
      });
      this.work.quadSample += (end - first) * (2 + used) * channels;
    }
  }
}
