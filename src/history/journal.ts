// Plain JSON lines, since no store that survives kill -9 runs on Node 20 without a compiler.
import { closeSync, fdatasync, openSync, writeSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { redact } from '../common/redaction.js';
import type { Line } from './records.js';

const MAX_BUFFERED = 256 * 1024;

/** A file that is only appended to. Once a write fails, each later call throws the same error. */
export class Journal {
  readonly #file: number;
  #buffered = '';
  #error: Error | undefined;
  #running: Promise<void> = Promise.resolve();
  #soon: Promise<void> | undefined;
  #next: Promise<void> | undefined;

  constructor(path: string) {
    this.#file = openSync(path, 'ax', 0o600);
  }

  append(line: Line): void {
    this.#buffered += `${withoutSecrets(line)}\n`;
    if (this.#buffered.length > MAX_BUFFERED) this.flush();
  }

  /** From here on, the lines outlive this process. */
  flush(): void {
    if (this.#error) throw this.#error;
    if (this.#buffered === '') return;
    const bytes = Buffer.from(this.#buffered);
    this.#buffered = '';
    try {
      for (let done = 0; done < bytes.length;) done += writeSync(this.#file, bytes, done);
    } catch (error) {
      throw (this.#error = error as Error);
    }
  }

  /** Flushes once this turn of the event loop is over, so that the writes in flight share one system call. */
  flushSoon(): Promise<void> {
    return (this.#soon ??= nextTurn().then(() => {
      this.#soon = undefined;
      this.flush();
    }));
  }

  /** The lines then outlive a power cut too. All who ask while the disk is busy share its next turn. */
  sync(): Promise<void> {
    return (this.#next ??= this.#running.then(() => {
      this.#next = undefined;
      this.flush();
      return (this.#running = promisify(fdatasync)(this.#file));
    }));
  }

  async close(): Promise<void> {
    try {
      await this.sync();
    } finally {
      closeSync(this.#file);
    }
  }
}

// Cut out of the finished line, a secret could take a quote with it, or be missed where it is escaped.
function withoutSecrets(line: Line): string {
  const text = JSON.stringify(line);
  if (redact(text) === text) return text;
  return JSON.stringify(line, (_, value: unknown) => (typeof value === 'string' ? redact(value) : value));
}
