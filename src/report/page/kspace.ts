import { AXES, whole } from '../../checks/format.js';
import { counted } from '../../scan/text.js';
import { COLOUR } from '../diagram/layout.js';
import type { Scale } from '../stacks/stack.js';
import { FRAME, paintedChart, type Painter } from './chart.js';
import { card, el, note, keepDrawn, select } from './dom.js';
import type { KPolyline, KPaths } from './kspace-paths.js';
import { themed } from './theme.js';
import type { Viewport } from './viewport.js';

const PLANES = [
  [0, 1],
  [0, 2],
  [1, 2],
];
const MOST_ROWS_OF_A_TR = 256;
const MOST_SIDE = 300;
const BACKDROP_COLOUR = '#8fb4d1';

type Project = (point: KPolyline[number]) => [number, number];

/** A path that lies along the line of sight shows as a dot. */
function strokePaths(
  context: CanvasRenderingContext2D,
  paths: KPolyline[],
  project: Project,
  width: number,
): void {
  context.lineCap = context.lineJoin = 'round';
  const drawn = new Set<string>();
  for (const path of paths) {
    const marks = [path[0], path[path.length >> 1], path[path.length - 1]].flatMap(project);
    const key = marks.map((place) => Math.round(2 * place)).join();
    if (drawn.has(key)) continue;
    drawn.add(key);
    const dot = path.length === 2 && Math.hypot(marks[0] - marks[4], marks[1] - marks[5]) < 1;
    context.lineWidth = (dot ? 2.4 : 1) * width * devicePixelRatio;
    context.beginPath();
    context.moveTo(marks[0] - 0.01, marks[1]);
    for (const point of path) context.lineTo(...project(point));
    context.stroke();
  }
}

function reachOf(paths: KPolyline[]): number[] {
  const reach = [0, 0, 0];
  for (const path of paths) {
    for (const point of path) point.forEach((k, axis) => (reach[axis] = Math.max(reach[axis], Math.abs(k))));
  }
  return reach;
}

/** The whole scan's readouts in a plane of k-space, with those of the current TR on top. */
export function kspaceCard(view: Viewport, source: KPaths): HTMLElement {
  const host = el('div', { class: 'plot', role: 'img', 'aria-label': 'The k-space trajectory' });
  const caption = note();
  let scan: (ReturnType<KPaths['all']> & { reach: number[] }) | undefined;
  let showsPlayed = false;
  let redraw: (() => void) | undefined;

  const paintTr = (context: CanvasRenderingContext2D, project: Project): number => {
    const { first, last } = view.rowsOfTr(view.tr);
    const rows: number[] = [];
    for (let row = first; row <= last; row++) if (source.acquires(row)) rows.push(row);
    const trajectories = rows.slice(0, MOST_ROWS_OF_A_TR).flatMap((row) => source.of(row) ?? []);
    context.strokeStyle = themed(COLOUR.b1);
    strokePaths(
      context,
      trajectories.map(({ window }) => window()),
      project,
      0.6,
    );
    strokePaths(
      context,
      trajectories.flatMap(({ sweeps }) => sweeps()),
      project,
      1.5,
    );
    const played =
      rows.length > 0 && source.played({ first, last: rows[Math.min(rows.length, MOST_ROWS_OF_A_TR) - 1] });
    showsPlayed = Boolean(played);
    context.strokeStyle = themed(COLOUR.ink);
    context.setLineDash([3, 3].map((pixels) => pixels * devicePixelRatio));
    strokePaths(context, played || [], project, 0.8);
    context.setLineDash([]);
    return rows.length;
  };

  const draw = (): void => {
    if (!scan) {
      const all = source.all();
      const reach = reachOf(all.paths);
      scan = { ...all, reach };
      const flat = reach.findLastIndex((k) => k < 0.05 * Math.max(...reach));
      plane.selectedIndex = Math.max(
        PLANES.findIndex((axes) => !axes.includes(flat)),
        0,
      );
    }
    const { paths, reach, shown, acquisitions } = scan;
    const [u, v] = PLANES[plane.selectedIndex];
    const limit = 1.1 * (Math.max(reach[u], reach[v]) || 0.1);
    const scale = (axis: number): Scale => ({
      title: `k${AXES[axis]}`,
      unit: 'cycles/mm',
      from: -limit,
      to: limit,
    });
    const backdrop = el('canvas', { width: '0' });
    const paint: Painter = (context, at) => {
      const project: Project = (point) => at(point[u], point[v]);
      if (backdrop.width !== context.canvas.width) {
        [backdrop.width, backdrop.height] = [context.canvas.width, context.canvas.height];
        const behind = backdrop.getContext('2d') ?? context;
        behind.strokeStyle = themed(BACKDROP_COLOUR);
        strokePaths(behind, paths, project, 0.7);
      }
      context.drawImage(backdrop, 0, 0);
      const inTr = paintTr(context, project);
      const part = shown < acquisitions ? `${whole(shown)} of ` : '';
      const cut = inTr > MOST_ROWS_OF_A_TR ? `, its first ${MOST_ROWS_OF_A_TR}` : '';
      caption.replaceChildren(
        el('span', { class: 'key scan' }, part + counted(acquisitions, 'acquisition')),
        el('span', { class: 'key tr' }, `TR ${whole(view.tr)}${inTr > 0 ? cut : ': none'}`),
        showsPlayed ? ' (dashed: as played)' : '',
      );
    };
    const side = Math.min(host.clientWidth - FRAME.width, MOST_SIDE);
    const chart = paintedChart(host, scale(u), scale(v), [side, side], paint);
    redraw = () => chart.redraw(false);
  };

  const plane = select(
    'Plane',
    PLANES.map(([u, v]) => `k${AXES[u]}, k${AXES[v]}`),
    draw,
  );
  let tr = view.tr;
  view.onChange(() => {
    if (view.tr !== tr) redraw?.();
    tr = view.tr;
  });
  keepDrawn(host, draw);
  return card('kspace', 'k-space', [plane], host, caption);
}
