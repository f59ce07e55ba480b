// Lost read rights look just like a directory that everyone has left. No flag lifts this guard, only an approval.
import { countOf } from '../../common/text.js';
import type { Change } from '../../model/change.js';
import type { LimitCheck } from '../../model/report.js';
import type { Wanted } from '../../model/wanted.js';
import type { AccountDecisions } from '../decide/accounts.js';
import type { Bases } from './limits.js';

/** The last group or list may well be the one that was deleted. */
const FEWEST = 2;

export function checkEmptiness(
  changes: readonly Change[],
  wanted: Wanted,
  decided: AccountDecisions,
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
  const count = lostLists(changes, wanted, decided);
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

function lostLists(
  changes: readonly Change[],
  wanted: Wanted,
  { ownerships, claims }: AccountDecisions,
): number {
  if (wanted.skipped.excludedLists > 0) return 0;
  const bare = new Set(
    [...ownerships].filter(([, { lists }]) => lists.length === 0).map(([{ address }]) => address),
  );
  if (bare.size === 0) return 0;
  return changes.filter(
    ({ kind, address, alias = '' }) =>
      kind === 'removeAlias' && bare.has(address) && !claims.claimantOf(alias),
  ).length;
}
