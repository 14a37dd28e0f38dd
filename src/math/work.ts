/** A long computation, which yields wherever it may be paused. */
export type Work<Result = void> = Generator<void, Result, void>;

/** Lets the event loop run now and then, so that Ctrl-C arrives, and throws once the caller has asked to stop. */
export type Pause = () => Promise<void>;

const PAUSE_EVERY_MS = 50;

export function pauser(signal?: AbortSignal): Pause {
  let pausedAtMs = performance.now();
  return async () => {
    if (!signal || performance.now() - pausedAtMs < PAUSE_EVERY_MS) return;
    await new Promise((resolve) => setTimeout(resolve));
    pausedAtMs = performance.now();
    signal.throwIfAborted();
  };
}

export function atOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function withPauses<Result>(work: Work<Result>, pause: Pause): Promise<Result> {
  for (; ; await pause()) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
