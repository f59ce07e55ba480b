import { CHANGE_KINDS, countChanges, totalOf } from '../../model/change.js';
import type { Report } from '../../model/report.js';

/** All of a watch as one report, for its summary: every change that was made, and how the last pass stood. */
export function extendPeriod(period: Report | undefined, last: Report): Report {
  const counts = countChanges([]);
  for (const report of [period, last])
    if (report?.applied) for (const kind of CHANGE_KINDS) counts[kind] += report.counts[kind];
  const whole = {
    ...last,
    run: period?.run ?? last.run,
    startedAt: period?.startedAt ?? last.startedAt,
    totals: last.totals ?? period?.totals,
    changes: [],
  };
  if (totalOf(counts) === 0) return whole;
  return {
    ...whole,
    outcome: last.outcome === 'Failed' ? 'PartlyFailed' : last.outcome,
    applied: true,
    counts,
  };
}
