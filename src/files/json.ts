import { inputError } from '../scan/diagnostic.js';

export const lineAt = (text: string, position: number): number =>
  text.slice(0, Math.max(position, 0)).split('\n').length;

/** `example` is a right file, for the remedy. */
export function parseJsonObject(text: string, file: string, example: string): object {
  const remedy = `write a JSON object, such as ${example}`;
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const line = lineAt(text, Number(/position (\d+)/.exec(message)?.[1] ?? 0));
    throw inputError('file-syntax', `this is not valid JSON: ${message.replace(/\s+/g, ' ')}`, {
      file,
      line,
      remedy,
    });
  }
  if (typeof json === 'object' && json !== null && !Array.isArray(json)) return json;
  throw inputError('file-syntax', 'the file holds no JSON object', { file, line: 1, remedy });
}
