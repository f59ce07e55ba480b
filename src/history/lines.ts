// Reads a run's file in pieces, and parses only the lines that are asked for: a history may hold millions.
import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf } from '../common/errors.js';

const PIECE_BYTES = 1024 * 1024;
const NEWLINE = 0x0a;

/** Whole lines. A last one that is cut comes too, and fails to parse. Each piece is overwritten by the next. */
export function* piecesOf(path: string): Iterable<Buffer> {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return; // Pruned a moment ago.
    throw error;
  }
  try {
    let buffer = Buffer.allocUnsafe(PIECE_BYTES);
    let kept = 0;
    for (let count; (count = readSync(file, buffer, kept, buffer.length - kept, null)) > 0;) {
      const filled = kept + count;
      const end = buffer.lastIndexOf(NEWLINE, filled - 1) + 1;
      if (end > 0) yield buffer.subarray(0, end);
      kept = buffer.copy(buffer, 0, end, filled);
      if (kept === buffer.length) buffer = Buffer.concat([buffer], 2 * buffer.length);
    }
    if (kept > 0) yield buffer.subarray(0, kept);
  } finally {
    closeSync(file);
  }
}

export type LineKind = 'version' | 'write' | 'answer' | 'grace' | 'finishedAt';

const KINDS = new Map<number | undefined, LineKind>(
  (['version', 'write', 'answer', 'grace', 'finishedAt'] as const).map((kind) => [kind.charCodeAt(0), kind]),
);

/** A window on one line. It moves on to the next, so it must not be kept. */
export class RawLine {
  piece: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;

  /** By the first letter of its first field. */
  get kind(): LineKind | undefined {
    return this.end - this.start > 2 ? KINDS.get(this.piece[this.start + 2]) : undefined;
  }

  /** The number of a write, or of the write that an answer is for. */
  get serial(): number {
    let serial = 0;
    for (let at = this.start + (this.kind?.length ?? 0) + 4, digit; at < this.end; at++) {
      if ((digit = (this.piece[at] ?? 0) - 0x30) < 0 || digit > 9) break;
      serial = 10 * serial + digit;
    }
    return serial;
  }

  /** Nothing for a damaged line. */
  parse<T extends object>(): T | undefined {
    try {
      const line: unknown = JSON.parse(this.piece.toString('utf8', this.start, this.end));
      return typeof line === 'object' && line !== null && (this.kind ?? '') in line ? (line as T) : undefined;
    } catch {
      return undefined;
    }
  }

  moveTo(piece: Buffer, start: number): this {
    const end = piece.indexOf(NEWLINE, start);
    this.piece = piece;
    this.start = start;
    this.end = end < 0 ? piece.length : end;
    return this;
  }
}

export function* linesOf(path: string): Iterable<RawLine> {
  const line = new RawLine();
  for (const piece of piecesOf(path)) {
    for (let start = 0; start < piece.length; start = line.end + 1) yield line.moveTo(piece, start);
  }
}

/** A line comes once for each needle that it holds. */
export function* linesWith(path: string, needles: readonly Buffer[]): Iterable<RawLine> {
  const line = new RawLine();
  for (const piece of piecesOf(path)) {
    for (const needle of needles) {
      for (let at = piece.indexOf(needle); at >= 0; at = piece.indexOf(needle, line.end)) {
        yield line.moveTo(piece, piece.lastIndexOf(NEWLINE, at) + 1);
      }
    }
  }
}
