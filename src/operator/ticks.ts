import { CronExpressionParser } from 'cron-parser';
import type { Spec } from '../config/schema/manifest.js';

export const DEFAULT_TIME_ZONE = 'Etc/UTC';

/** The next `count` times at which the schedule fires. */
export function ticksAfter(
  { schedule, timeZone = DEFAULT_TIME_ZONE }: Spec,
  time: number,
  count: number,
): number[] {
  const expression = schedule === '@midnight' ? '@daily' : schedule;
  try {
    const ticks = CronExpressionParser.parse(expression, { currentDate: time, tz: timeZone }).take(count);
    return ticks.map((tick) => tick.getTime());
  } catch {
    return []; // February 31 is the usual way to say "only by hand", and has no ticks.
  }
}
