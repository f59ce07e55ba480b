import { isUtf8 } from 'node:buffer';
import { decodeText } from '../../common/decode.js';

export const MAX_LINE_BYTES = 16 * 2 ** 20;

const [TAB, LINE_FEED, RETURN, SPACE] = [9, 10, 13, 32];

/** The file as UTF-8 without a byte-order mark. One that is so already is not copied. */
export function toUtf8(file: Buffer): Buffer {
  const bytes = isFoldedUtf8(file) ? file : Buffer.from(decodeText(file));
  if (!bytes.includes(LINE_FEED)) {
    for (let at = bytes.indexOf(RETURN); at >= 0; at = bytes.indexOf(RETURN, at)) bytes[at] = LINE_FEED;
  }
  return bytes.toString('utf8', 0, 3) === '\uFEFF' ? bytes.subarray(3) : bytes;
}

// A tool that folds lines by bytes may cut a character in two.
function isFoldedUtf8(file: Buffer): boolean {
  if (file.subarray(0, 4).includes(0)) return false;
  return isUtf8(file) || isUtf8(Buffer.from(file.toString('latin1').replace(/\r?\n /g, ''), 'latin1'));
}

/** Steps through the lines of LDIF, joining folded ones in place. */
export class Lines {
  start = 0;
  end = 0;
  /** Where the current line starts in the file, counted from 1. */
  number = 0;
  private position = 0;
  private linesRead = 0;

  constructor(private readonly bytes: Buffer) {}

  next(): boolean {
    if (this.position >= this.bytes.length) return false;
    this.number = this.linesRead + 1;
    this.start = this.position;
    this.end = this.skipLine();
    while (this.end > this.start && this.isContinued()) {
      const from = this.position + 1;
      const to = this.skipLine();
      this.bytes.copyWithin(this.end, from, to);
      this.end += to - from;
    }
    if (this.end - this.start > MAX_LINE_BYTES) {
      throw new Error(
        `the line is longer than ${MAX_LINE_BYTES / 2 ** 20} MiB. Leave that attribute out of the export`,
      );
    }
    return true;
  }

  private isContinued(): boolean {
    const first = this.bytes[this.position];
    return first === SPACE || first === TAB;
  }

  /** Returns where the line's text ends. */
  private skipLine(): number {
    const start = this.position;
    const lineFeed = this.bytes.indexOf(LINE_FEED, start);
    let end = lineFeed < 0 ? this.bytes.length : lineFeed;
    this.position = end + 1;
    this.linesRead++;
    while (end > start && this.bytes[end - 1] === RETURN) end--;
    return end;
  }
}
