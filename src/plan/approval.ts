import { createHash } from 'node:crypto';
import type { Report } from '../model/report.js';
import { LIMITED_KINDS } from './limits.js';
import type { Plan } from './plan.js';

export interface Overrides {
  /** Lifts the limits, but not the guard against an empty directory. */
  readonly ignoreLimits?: boolean;
  readonly approve?: string;
}

export type Verdict = Pick<Report, 'approval' | 'approvalResult'> & { readonly blocked: boolean };

/** Whether a plan may be applied. An approval that does not fit blocks it even within the limits. */
export function judge(plan: Plan, targetIdentity: string, { ignoreLimits, approve }: Overrides): Verdict {
  const tripped = plan.limits.some(
    ({ name, exceeded }) => exceeded && (!ignoreLimits || name === 'emptyDirectory'),
  );
  if (approve === undefined)
    return tripped ? { blocked: true, approval: digestOf(plan, targetIdentity) } : { blocked: false };
  if (plan.limits.every(({ count }) => count === 0)) return { blocked: false, approvalResult: 'Unused' };
  const approval = digestOf(plan, targetIdentity);
  return approval === approve
    ? { blocked: false, approvalResult: 'Accepted' }
    : { blocked: true, approval, approvalResult: 'Stale' };
}

/** Names one target and one exact set of limited changes. Other changes may come and go. */
function digestOf(plan: Plan, targetIdentity: string): string {
  const lines: string[] = [];
  for (const { write, changes } of plan.stages.flat()) {
    const subject =
      write.action === 'changeMembers' ? write.group : 'before' in write ? write.before : undefined;
    changes.forEach(({ kind, alias, to, address }, index) => {
      if (!LIMITED_KINDS.has(kind)) return;
      const member = write.action === 'changeMembers' ? write.members[index]?.id : undefined;
      lines.push(JSON.stringify([kind, subject?.id, subject?.key, member ?? alias ?? to ?? address]));
    });
  }
  const hash = createHash('sha256').update(JSON.stringify(targetIdentity));
  for (const line of lines.sort()) hash.update(line);
  return hash.digest('hex').slice(0, 16);
}
