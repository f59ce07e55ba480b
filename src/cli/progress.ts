import { countOf, formatNumber } from '../common/text.js';
import type { Activity, RunContext } from '../config/context.js';

/** One line at the foot of a terminal, redrawn in place. */
export interface Progress {
  readonly update: RunContext['progress'];
  /** Erases the line, so that other text can be written. The next update brings it back. */
  clear(): void;
}

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const REDRAW_MS = 100;
const ERASE_LINE = '\r\u001b[K';
const BAR_WIDTH = 20;

export function createProgress(terminal: Terminal, now: () => number = Date.now): Progress {
  if (!terminal.isTTY || process.env.TERM === 'dumb')
    return { update: () => undefined, clear: () => undefined };
  const read = { directory: 0, target: 0 };
  let drawnAt = now();
  let isShown = false;

  function describe(activity: Activity, done: number, total: number | undefined): string {
    if (activity === 'write') return describeWrites(done, total);
    return `Reading: ${countOf(read.directory, 'directory entry', 'directory entries')}, ${countOf(read.target, 'account')}`;
  }

  return {
    update(activity, done, total) {
      if (activity !== 'write') read[activity] = done;
      if (now() - drawnAt < REDRAW_MS) return;
      drawnAt = now();
      isShown = true;
      terminal.write(ERASE_LINE + describe(activity, done, total).slice(0, (terminal.columns || 80) - 1));
    },
    clear() {
      if (isShown) terminal.write(ERASE_LINE);
      isShown = false;
    },
  };
}

function describeWrites(done: number, total: number | undefined): string {
  if (!total) return `Writing: ${formatNumber(done)}`;
  const bar = '='.repeat(Math.round(Math.min(1, done / total) * BAR_WIDTH)).padEnd(BAR_WIDTH);
  return `Writing [${bar}] ${formatNumber(done)} of ${formatNumber(total)}`;
}
