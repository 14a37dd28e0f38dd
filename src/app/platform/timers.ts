const channel = new MessageChannel();
const waiting: (() => void)[] = [];
channel.port1.onmessage = () => waiting.shift()!();

/** By a message, since a browser holds a timer back by 4 ms. */
export function setImmediate(): Promise<void> {
  channel.port2.postMessage(undefined);
  return new Promise((resolve) => waiting.push(resolve));
}
