import { messageOf, WriteError } from '../common/errors.js';
import type { RunContext } from '../config/context.js';
import type { Change } from '../model/change.js';
import type { Problem } from '../model/problem.js';

/** A target that refuses this many writes in a row is taken to be down. */
const FAILURE_STREAK = 50;

/** What became of a plan's changes, and whether the run should go on. */
export class Results {
  /** Every other change was made. */
  readonly unmade = new Map<Change, NonNullable<Change['result']>>();
  readonly problems: Problem[] = [];
  #stopReason: string | undefined;
  #streak = 0;
  #done = 0;

  constructor(
    private readonly context: RunContext,
    private readonly total: number,
  ) {}

  get stopReason(): string | undefined {
    return this.#stopReason;
  }

  /** Call before each write. */
  mayWrite(): boolean {
    if (this.context.signal.aborted) this.stop('The run was interrupted.');
    return this.#stopReason === undefined;
  }

  stop(reason: string): void {
    this.#stopReason ??= reason;
  }

  made(changes: readonly Change[]): void {
    this.#streak = 0;
    this.context.progress('write', (this.#done += changes.length), this.total);
  }

  notTried(changes: readonly Change[]): void {
    for (const change of changes) this.unmade.set(change, 'NotTried');
  }

  failed(changes: readonly Change[], write: { text: string; address?: string }, error: unknown): void {
    for (const change of changes) this.unmade.set(change, 'Failed');
    const message = `Could not ${write.text}: ${messageOf(error)}`;
    this.problems.push({ code: 'WriteFailed', address: write.address, message });
    this.context.log.warn(message);
    if (isFatal(error)) this.stop(messageOf(error));
    else if (++this.#streak >= FAILURE_STREAK)
      this.stop(`${FAILURE_STREAK} writes in a row failed. The last: ${messageOf(error)}`);
  }
}

export function isFatal(error: unknown): boolean {
  return error instanceof WriteError && error.fatal;
}
