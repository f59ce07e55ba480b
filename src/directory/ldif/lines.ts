export const MAX_LINE_BYTES = 16 * 2 ** 20;

const [TAB, LINE_FEED, RETURN, SPACE] = [9, 10, 13, 32];

/** Steps through the lines of LDIF, joining folded ones in place. */
export class Lines {
  start = 0;
  end = 0;
  /** Where the current line starts in the file, counted from 1. */
  number = 0;
  /** Where it ends, which differs if it is folded. */
  lastNumber = 0;
  private position = 0;
  private readonly lastByte: number | undefined;

  constructor(private readonly bytes: Buffer) {
    this.lastByte = bytes.at(-1);
  }

  /** Whether the file ends in the current line, with no line break. */
  get isOpenEnded(): boolean {
    return this.position > this.bytes.length && this.lastByte !== RETURN;
  }

  next(): boolean {
    if (this.position >= this.bytes.length) return false;
    this.number = this.lastNumber + 1;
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
    this.lastNumber++;
    while (end > start && this.bytes[end - 1] === RETURN) end--;
    return end;
  }
}
