import type { RunContext } from '../config/context.js';

const MAX_WAIT_MS = 20;

/**
 * Keeps the target's read from running ahead of the directory's. A directory sends one page at a time, and
 * stands idle while we are busy elsewhere; a target's pages can wait, and fit into the gaps.
 */
export class ReadTurns {
  #directory = 0;
  #target = 0;
  #release: (() => void) | undefined;

  constructor(private readonly report: RunContext['progress']) {}

  readonly progress: RunContext['progress'] = (activity, done, total) => {
    if (activity === 'target') this.#target = done;
    else if (activity === 'directory') this.#advance(done);
    this.report(activity, done, total);
  };

  readonly targetTurn = async (): Promise<void> => {
    if (this.#directory >= this.#target) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, MAX_WAIT_MS);
      this.#release = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  };

  directoryIsRead(): void {
    this.#advance(Infinity);
  }

  #advance(done: number): void {
    this.#directory = done;
    if (done < this.#target) return;
    this.#release?.();
    this.#release = undefined;
  }
}
