// How long a run in a cluster goes on watching. The engine loads this file, so it imports little.
import { statSync } from 'node:fs';
import type { Spec } from '../config/schema/manifest.js';
import { ticksAfter } from './ticks.js';

// Time for the last pass to finish, and for the Job to end, before the next is due or the pod is stopped.
const MARGIN_MS = 15_000;

/**
 * Shortly before the next scheduled run or the deadline, whichever is first.
 * It may have passed already: the ordinary run is then all there is.
 */
export function watchEnd(spec: Spec, startedAt: Date): Date {
  const start = startedAt.getTime();
  const [next = Infinity] = ticksAfter(spec, start, 1);
  // The kubelet's clock for the deadline starts before the image is pulled, so that margin is wider.
  const allowed = spec.run.deadlineSeconds * 1000;
  const deadline = start + allowed - Math.min(4 * MARGIN_MS, allowed / 3);
  return new Date(Math.min(next - MARGIN_MS, deadline));
}

/** Names a file that is empty until the operator wants the run to make way for another. */
export const END_FILE_VARIABLE = 'DIRSYNC_END_FILE';

/** Kubernetes can signal a container only by failing its Job, which a routine end of watching must not do. */
export function whenAskedToEnd(end: () => void): void {
  const file = process.env[END_FILE_VARIABLE];
  if (!file) return;
  const timer = setInterval(() => {
    if (!statSync(file, { throwIfNoEntry: false })?.size) return;
    clearInterval(timer);
    end();
  }, 500).unref();
}
