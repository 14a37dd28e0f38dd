// Turns filed echoes into signal: tabulates each lane's spectrum, interpolates it along each trajectory, and sums the planes.
import { clamp, sinc } from '../../../math/scalars.js';
import type { Sensitivity } from '../../coils.js';
import { COMPLEX_BYTES, MOST_TAPS, PLACE_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import { vectorsFor } from '../../simd/lanes.js';
import { CACHE_BYTES, TABLES_BYTES } from '../../thresholds.js';
import {
  dephasedAt,
  segmentsOf,
  nodeWeight,
  type TimeSegment,
  type TrajectorySpan,
} from './time-segments.js';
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
import { runsOf } from './trajectories.js';
import type { WorkCounts } from '../work.js';
import type { TissuePlan } from '../plan/tissue-plan.js';

/** The lanes and channels whose tables are in memory together. */
interface TableLoad {
  firstVector: number;
  vectorCount: number;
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
    private readonly wasm: WasmInstance,
    private readonly plan: TissuePlan,
    private readonly grids: GridAxis[],
    private readonly collector: EchoCollector,
    private readonly work: WorkCounts,
  ) {
    for (const { sheet, modes } of collector.basis.sheets) {
      const nodes = modes.length && sheet.nodes.length / sheet.starts.size;
      work.siteNode += sheet.count * nodes;
      work.siteTerm += sheet.count * nodes * modes.length;
    }
    this.tableBytes = (grids[0].cells + MOST_TAPS) * grids[1].cells * COMPLEX_BYTES;
    this.images = imagesOf(wasm.f32, collector.basis, plan, grids);
    this.kernels = grids.map(({ kernel }) => wasm.store(kernel));
    this.twiddles = grids.map(({ twiddles }) => wasm.store(twiddles));
    const heights = new Float32Array(4 * vectorsFor(this.images.length));
    heights.set(this.images.map(({ sheet }) => sheet.plane + plan.siteGrid[2].origin));
    this.heights = wasm.store(heights);
    this.places = wasm.reserve(LONGEST_BLOCK * PLACE_BYTES);
    this.scratch = wasm.reserve(Math.max(grids[0].cells, grids[1].cells, heights.length / 2) * COMPLEX_BYTES);
  }

  /** Adds the signal to the windows' sums, and yields the share done. `coils` are those of the ring, if any. */
  *run(channels: number, coils: Sensitivity[]): Generator<number> {
    const { plan } = this;
    const spans = this.collector.trajectories.all.flatMap((trajectory) => {
      this.work.trajectorySample += Math.max(trajectory.signalEnd - trajectory.signalFirst, 0);
      return runsOf(this.wasm.f32, plan.siteGrid, trajectory).map(([first, end]) => ({
        trajectory,
        first,
        end,
      }));
    });
    const segments = segmentsOf(spans, plan);
    const mine = segments.filter(({ spans }) => spans.some(({ trajectory }) => trajectory.echoes.length > 0));
    const allVectors = vectorsFor(this.images.length);
    const tables =
      TABLES_BYTES /
      this.tableBytes /
      segments.reduce((most, { nodesUs }) => Math.max(most, nodesUs.length), 1);
    const together = Math.max(Math.min(channels, CHANNELS_TOGETHER, Math.floor(tables)), 1);
    const vectorsTogether = Math.ceil(
      allVectors / Math.ceil(allVectors / Math.max(Math.floor(tables / together), 1)),
    );

    let done = 0;
    for (let firstChannel = 0; firstChannel < channels; firstChannel += together) {
      const count = Math.min(together, channels - firstChannel);
      const receive = Array.from({ length: count }, (_, c) =>
        channelFactors(plan, firstChannel + c, coils[firstChannel + c]),
      );
      for (const segment of mine) {
        const dephasing = segment.nodesUs.map((us) => dephasingFactors(plan, us));
        for (let firstVector = 0; firstVector < allVectors; firstVector += vectorsTogether) {
          const load = {
            firstVector,
            vectorCount: Math.min(vectorsTogether, allVectors - firstVector),
            firstChannel,
            channels: count,
          };
          const { top } = this.wasm;
          this.follow(segment, load, this.tabulate(load, receive, dephasing));
          this.wasm.top = top;
          yield (done += count * load.vectorCount) / (channels * mine.length * allVectors);
        }
      }
    }
  }

  /** The address of the tables, as (vector, channel, node). */
  private tabulate(
    { firstVector, vectorCount }: TableLoad,
    receive: SiteFactors[],
    dephasing: SiteFactors[],
  ): number {
    const {
      wasm,
      grids: [u, v],
      twiddles,
      tableBytes,
    } = this;
    const tables = wasm.reserve(receive.length * vectorCount * dephasing.length * tableBytes);
    let table = tables;
    for (let vector = firstVector; vector < firstVector + vectorCount; vector++) {
      for (const sensitivity of receive) {
        for (const dephased of dephasing) {
          wasm.f32.fill(0, table / 4, (table + tableBytes) / 4);
          this.images.slice(4 * vector, 4 * vector + 4).forEach((image, lane) => {
            this.work.siteTerm += 2 * image.offsets.length;
            paint(wasm.f32, table / 4 + lane, image, sensitivity(image.sheet), dephased(image.sheet));
          });
          // prettier-ignore
          wasm.kernels.transformTable({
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

  private follow({ spans, nodesUs }: TimeSegment, load: TableLoad, tables: number): void {
    const sampleBytes = load.channels * load.vectorCount * COMPLEX_BYTES;
    const longest = clamp(Math.floor(CACHE_BYTES / sampleBytes), 16, LONGEST_BLOCK);
    const values = this.wasm.reserve(longest * sampleBytes);
    const factors = this.wasm.reserve(longest * nodesUs.length * 8);
    for (const block of this.blocksOf(spans, longest)) {
      const { firstVector: lowest, endVector } = block.trajectory;
      const firstVector = Math.max(lowest, load.firstVector);
      const vectorCount = Math.min(endVector, load.firstVector + load.vectorCount) - firstVector;
      if (vectorCount <= 0) continue;
      const used = { firstVector, vectorCount, firstChannel: load.firstChannel, channels: load.channels };
      const start =
        tables + (firstVector - load.firstVector) * nodesUs.length * load.channels * this.tableBytes;
      this.writeFactors(block, nodesUs, factors);
      this.interpolate(block, used, nodesUs.length, start, factors, values);
      this.sumPlanes(block, used, values);
    }
  }

  /** In the order of their place in the tables, so that each finds in the cache what its neighbours have read. */
  private blocksOf(spans: TrajectorySpan[], longest: number): TrajectorySpan[] {
    const { f32 } = this.wasm;
    const blocks: (TrajectorySpan & { place: number })[] = [];
    for (const { trajectory, first, end } of spans) {
      const { paths, uK, vK } = trajectory;
      for (let from = first; from < end; from += longest) {
        const to = Math.min(from + longest, end);
        const middle = (from + to) >> 1;
        const strip = Math.round(
          ((f32[paths[1].address / 4 + middle] + vK) * this.grids[1].cells) / MOST_TAPS,
        );
        const place = 2 * strip + f32[paths[0].address / 4 + middle] + uK;
        blocks.push({ trajectory, first: from, end: to, place });
      }
    }
    return blocks.sort((a, b) => a.place - b.place);
  }

  /** For each node and sample: the node's weight, times all that is the same for the whole tissue. */
  private writeFactors({ trajectory, first, end }: TrajectorySpan, nodesUs: number[], factors: number): void {
    const { f32 } = this.wasm;
    const { siteGrid, material } = this.plan;
    const uCentre = this.grids[0].centre + siteGrid[0].origin;
    const vCentre = this.grids[1].centre + siteGrid[1].origin;
    const u = trajectory.paths[0].address / 4;
    const v = trajectory.paths[1].address / 4;
    const r2PerUs = material.r2PerUs.mean;
    const r2PrimePerUs = material.r2PrimePerUs.map ? 0 : material.r2PrimePerUs.mean;
    this.work.factor += end - first;
    for (let j = first; j < end; j++) {
      const us = (j - trajectory.first) * trajectory.dwellUs;
      const dephasedUs = dephasedAt(trajectory, j);
      const turns =
        (f32[u + j] + trajectory.uK) * uCentre +
        (f32[v + j] + trajectory.vK) * vCentre +
        material.dfHz.mean * us * 1e-6;
      const exponent = r2PerUs * us + r2PrimePerUs * Math.abs(dephasedUs);
      let size = exponent < 25 ? Math.exp(-exponent) : 0;
      if (siteGrid[0].slab) size *= sinc(f32[u + j] + trajectory.uK);
      if (siteGrid[1].slab) size *= sinc(f32[v + j] + trajectory.vK);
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
    { trajectory, first, end }: TrajectorySpan,
    load: TableLoad,
    nodes: number,
    tables: number,
    factors: number,
    values: number,
  ): void {
    const { wasm, grids, places } = this;
    const { kernels } = wasm;
    const [count, lanes] = [end - first, load.channels * load.vectorCount];
    grids.forEach(({ cells, taps }, axis) =>
      // prettier-ignore
      kernels.placeSamples({
        k: trajectory.paths[axis].address + 4 * first, offset: axis ? trajectory.vK : trajectory.uK, count,
        cells, taps, kernel: this.kernels[axis], unit: axis ? 1 : COMPLEX_BYTES, places: places + 4 * axis,
      }),
    );
    kernels.clear(values, count * lanes);
    const [u, v] = grids;
    for (let table = 0; table < lanes * nodes; table++) {
      const lane = Math.floor(table / nodes);
      const place = (lane % load.channels) * load.vectorCount + Math.floor(lane / load.channels);
      // prettier-ignore
      kernels.interpolate({
        table: tables + table * this.tableBytes, columns: u.cells, rows: v.cells, columnTaps: u.taps, rowTaps: v.taps,
        places, factors: factors + (table % nodes) * count * 8, count,
        out: values + place * COMPLEX_BYTES, stride: lanes * COMPLEX_BYTES,
      });
    }
    this.work.tap += count * lanes * nodes * (4 + u.taps * v.taps);
  }

  private sumPlanes({ trajectory, first, end }: TrajectorySpan, load: TableLoad, values: number): void {
    const { firstVector, vectorCount, firstChannel, channels } = load;
    const { reach, resolution } = this.plan;
    const perRad = 1 / (2 * Math.PI * reach[2]);
    for (const echo of trajectory.echoes) {
      const { address, window, stackK, band, perStep, slackRad, firstVector: own, endVector } = echo;
      const from = Math.max(own, firstVector);
      const used = Math.min(endVector, firstVector + vectorCount) - from;
      if (used <= 0) continue;
      const { paths, shape, sums } = window;
      // prettier-ignore
      this.wasm.kernels.sumPlanes({
        values: values + (from - firstVector) * COMPLEX_BYTES, count: end - first, coils: channels, vectorCount, used,
        amplitudes: address + (from - own) * COMPLEX_BYTES, heights: this.heights + from * 16,
        k: paths[2].address + 4 * first, offset: stackK, band, perStep,
        // The slope leaves half the square of the phase.
        still: slackRad * perRad, slight: Math.sqrt(Math.max(resolution.readoutError, slackRad)) * perRad,
        sums: sums + 16 * (firstChannel * shape.samples + first), coilBytes: 16 * shape.samples, scratch: this.scratch,
      });
      this.work.vectorSample += (end - first) * (2 + used) * channels;
    }
  }
}
