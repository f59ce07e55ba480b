// Lost read rights look just like a directory that everyone has left. No flag lifts this guard, only an approval.
import { countOf } from '../../common/text.js';
import type { Change } from '../../model/change.js';
import type { LimitCheck } from '../../model/report.js';
import type { Wanted } from '../../model/wanted.js';
import type { Bases } from './limits.js';

/** The last group or list may well be the one that was deleted. */
const FEWEST = 2;

export function checkEmptiness(
  changes: readonly Change[],
  wanted: Wanted,
  orphanedLists: ReadonlySet<string>,
  bases: Bases,
): LimitCheck[] {
  const tripped = (count: number, of: number, finding: string): LimitCheck[] => {
    const message = `${finding}. Lost read rights look just like this: check the bind account and the rules.`;
    return [{ name: 'emptyDirectory', count, allowed: 0, of, setting: '0', exceeded: true, message }];
  };
  if (!wanted.accounts.some(({ address }) => address !== undefined)) {
    const count = changes.filter(isRemoval).length;
    if (count > 0)
      return tripped(
        count,
        bases.accounts,
        `The directory returned no users at all, and the plan has ${countOf(count, 'removal')}`,
      );
  }
  if (wanted.groups.length + wanted.leftOutGroups.length === 0) {
    const count = changes.filter(({ kind }) => kind === 'deleteGroup').length;
    if (count >= FEWEST)
      return tripped(
        count,
        bases.groups,
        `The group rules found nothing, and the plan deletes ${countOf(count, 'group')}`,
      );
  }
  if (wanted.skipped.excludedLists > 0) return [];
  const count = changes.filter(
    ({ kind, alias = '' }) => kind === 'removeAlias' && orphanedLists.has(alias),
  ).length;
  return count < FEWEST
    ? []
    : tripped(
        count,
        bases.aliases,
        `An owner's mailing list rules found nothing, and the plan removes ${countOf(count, 'list address', 'list addresses')}`,
      );
}

// A disabled entry was read, so its account goes for a known reason.
function isRemoval({ kind, cause }: Change): boolean {
  return (
    ['delete', 'suspend', 'removeAlias', 'deleteGroup', 'removeMember'].includes(kind) && cause !== 'Disabled'
  );
}
