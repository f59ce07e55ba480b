import type { Writable } from 'node:stream';
import { codeOf } from '../common/errors.js';

/** Writes at the pace of the reader. One that leaves early, as `head` does, is no error. */
export async function writeAll(stream: Writable, chunks: Iterable<string>): Promise<void> {
  stream.on('error', () => undefined); // Each write's callback gets the error too.
  for (const chunk of chunks) {
    const error = await new Promise<Error | null | undefined>((done) => stream.write(chunk, done));
    if (codeOf(error) === 'EPIPE') return;
    if (error) throw error;
  }
}
