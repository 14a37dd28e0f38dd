import type { Stage } from '../../index.js';

const REDRAW_MS = 100;
/** Before this much of a stage has passed, the time left would be a guess. */
const SETTLE_MS = 1000;
const MOST_CELLS = 40;
const CLEAR_LINE = '\r\x1b[K';

function clock(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes > 0 ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

/** One line that is narrower than the terminal, since a wrapped one could not be drawn over. */
export function progressLine(stage: Stage, fraction: number, elapsedMs: number, columns: number): string {
  const settled = elapsedMs >= SETTLE_MS && fraction > 0;
  const left = settled ? `${clock((elapsedMs * (1 - fraction)) / fraction)} left` : '';
  const figures = `${String(Math.floor(100 * fraction)).padStart(3)} %  ${left.padEnd(16)}`;
  const label = stage.padEnd(9);
  const cells = Math.max(Math.min(columns - label.length - figures.length - 3, MOST_CELLS), 0);
  const bar = '█'.repeat(Math.round(cells * fraction)).padEnd(cells, '░');
  return `${label} ${bar} ${figures}`.slice(0, columns - 1).trimEnd();
}

/** A bar on stderr where that is a terminal, and otherwise nothing. */
export class ProgressBar {
  private readonly visible = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private stage?: Stage;
  private startedMs = 0;
  private drawnMs = 0;

  readonly update = (fraction: number, stage: Stage): void => {
    if (!this.visible) return;
    const nowMs = performance.now();
    if (stage !== this.stage) [this.stage, this.startedMs] = [stage, nowMs];
    else if (nowMs - this.drawnMs < REDRAW_MS) return;
    this.drawnMs = nowMs;
    const line = progressLine(stage, fraction, nowMs - this.startedMs, process.stderr.columns || 80);
    process.stderr.write(CLEAR_LINE + line);
  };

  clear(): void {
    if (this.visible) process.stderr.write(CLEAR_LINE);
  }
}
