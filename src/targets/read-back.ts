// A service may answer 200 and keep nothing. So a write is read back while it is of a kind that no read has
// shown to stick: a sound service costs one read for each kind, however large the run.

/** Between the reads of a write that does not show yet, for replicas that lag. */
const REPLICA_WAITS_MS = [200, 400, 800, 1600, 3200];

/** After this many refusals of a kind, its writes stop going one by one. Each is still read back. */
const LONE_TRIES = 10;

export interface CheckedWrite<Sent> {
  /** All that a read could show of it, in the target's own words: "create", "key", "suspend", a field. */
  readonly kinds: readonly string[];
  send(): Promise<Sent>;
  /** True if the answer disagrees with what was asked. It is then read back, whatever was shown before. */
  doubts?(sent: Sent): boolean;
  /** Reads once, and returns the kinds that do not show: all of them, if the write shows not at all. */
  read(sent: Sent): Promise<readonly string[]>;
  /** Called with what never showed, before any waiting write is sent. Throw here to fail the write. */
  onLoss(lost: readonly string[], sent: Sent): void | Promise<void>;
}

/** One for a target's whole life, so that what was shown outlasts a `read`. */
export class ReadBack {
  private readonly shown = new Set<string>();
  /** These are read back every time. */
  private readonly lost = new Set<string>();
  /** The write that others of an untried kind wait for. */
  private readonly trials = new Map<string, Promise<void>>();
  private readonly tries = new Map<string, number>();
  /** The most waits after which a write has still shown. */
  private lag = 0;

  constructor(
    private readonly wait: (milliseconds: number) => Promise<void>,
    private readonly waitsMs: readonly number[] = REPLICA_WAITS_MS,
  ) {}

  /** Returns what `send` gave. Passes on what any part of the write throws. */
  async write<Sent>(write: CheckedWrite<Sent>): Promise<Sent> {
    const { kinds } = write;
    if (kinds.every((kind) => this.shown.has(kind))) return this.sendAndRead(write);
    for (let trial; (trial = this.trialOf(kinds));) await trial;

    const untried = kinds.filter((kind) => this.isUntried(kind));
    const result = this.sendAndRead(write);
    const end = (): void => untried.forEach((kind) => this.trials.delete(kind));
    const trial = result.then(end, end);
    for (const kind of untried) {
      this.trials.set(kind, trial);
      this.tries.set(kind, (this.tries.get(kind) ?? 0) + 1);
    }
    return result;
  }

  isShown(kind: string): boolean {
    return this.shown.has(kind);
  }

  private trialOf(kinds: readonly string[]): Promise<void> | undefined {
    return kinds.map((kind) => this.trials.get(kind)).find((trial) => trial !== undefined);
  }

  private isUntried(kind: string): boolean {
    return !this.shown.has(kind) && !this.lost.has(kind) && (this.tries.get(kind) ?? 0) < LONE_TRIES;
  }

  private async sendAndRead<Sent>(write: CheckedWrite<Sent>): Promise<Sent> {
    const sent = await write.send();
    if (write.kinds.every((kind) => this.shown.has(kind)) && !write.doubts?.(sent)) return sent;

    const missing = await this.readUntilShown(write, sent);
    for (const kind of missing) {
      this.lost.add(kind);
      this.shown.delete(kind);
    }
    for (const kind of write.kinds) if (!this.lost.has(kind)) this.shown.add(kind);
    if (missing.length > 0) await write.onLoss(missing, sent);
    return sent;
  }

  private async readUntilShown<Sent>(write: CheckedWrite<Sent>, sent: Sent): Promise<readonly string[]> {
    for (let waits = 0; ; waits++) {
      const missing = await write.read(sent);
      if (missing.length === 0) this.lag = Math.max(this.lag, waits);
      const waitMs = this.waitsMs[waits];
      // What the service has lost before gets only a little longer than any write has needed.
      const isExpected = waits > this.lag && missing.every((kind) => this.lost.has(kind));
      if (missing.length === 0 || waitMs === undefined || isExpected) return missing;
      await this.wait(waitMs);
    }
  }
}
