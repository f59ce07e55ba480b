import { messageEnd } from './decode.js';

/** The bytes that have arrived and are not yet handled, cut into messages. */
export class Inbox {
  bytes = Buffer.allocUnsafe(2 ** 16);
  /** The messages before this offset are whole. */
  wholeEnd = 0;
  private filled = 0;

  get isEmpty(): boolean {
    return this.filled === 0;
  }

  append(chunk: Buffer): void {
    const { length } = chunk;
    if (this.filled + length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(2 * (this.filled + length));
      this.bytes.copy(larger, 0, 0, this.filled);
      this.bytes = larger;
    }
    this.filled += chunk.copy(this.bytes, this.filled);
  }

  /** Moves `wholeEnd` past one more message, if that has arrived in full. */
  advance(): boolean {
    const end = messageEnd(this.bytes, this.wholeEnd, this.filled);
    if (end === undefined || end > this.filled) return false;
    this.wholeEnd = end;
    return true;
  }

  dropWhole(): void {
    this.bytes.copyWithin(0, this.wholeEnd, this.filled);
    this.filled -= this.wholeEnd;
    this.wholeEnd = 0;
  }
}
