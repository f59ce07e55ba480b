import type { Spec } from '../../config/schema/manifest.js';
import { timestamp } from '../kube/timing.js';
import type { Sync } from '../objects/sync.js';
import type { Status } from '../resource/status.js';
import { ticksAfter } from '../ticks.js';

/** `spec` is absent while the resource cannot run. */
export function scheduleTimes(
  sync: Sync,
  status: Status,
  spec: Spec | undefined,
  now: number,
): Pick<Status, 'nextRunTime' | 'staleTime'> {
  if (!spec || spec.suspend || sync.stop) return { nextRunTime: undefined, staleTime: undefined };
  const { observedGeneration, lastSuccessTime, nextRunTime, staleTime } = sync.status;
  const unchanged = observedGeneration === sync.generation && lastSuccessTime === status.lastSuccessTime;
  if (unchanged && nextRunTime && Date.parse(nextRunTime) > now) return { nextRunTime, staleTime };

  const [next] = ticksAfter(spec, now, 1);
  const [, secondMiss] = ticksAfter(spec, Date.parse(status.lastSuccessTime ?? sync.created), 2);
  return {
    nextRunTime: next === undefined ? undefined : timestamp(next),
    staleTime: secondMiss === undefined ? undefined : timestamp(secondMiss + spec.run.deadlineSeconds * 1000),
  };
}
