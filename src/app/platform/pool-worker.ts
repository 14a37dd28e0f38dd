// The entry point of a solver's Web Worker.
import type { ToWorker } from '../../solver/pool/messages.js';
import { serve } from '../../solver/pool/serve.js';
import { takeKernels } from './pool-host.js';

const handle = serve((message, transfer) => postMessage(message, { transfer }));

onmessage = ({ data }: MessageEvent<WebAssembly.Module | ToWorker>) => {
  if (data instanceof WebAssembly.Module) takeKernels(data);
  // A rejection that is left alone would never reach the pool.
  else handle(data).catch(reportError);
};
self.onmessageerror = () => reportError(new Error('its work did not fit in memory'));
