import { countOf, formatNumber } from '../common/text.js';
import type { Limit } from '../config/schema/removal.js';
import type { ChangeCounts, ChangeKind } from '../model/change.js';
import type { LimitCheck } from '../model/report.js';
import type { Draft } from './draft.js';

interface LimitRule {
  readonly name: Exclude<LimitCheck['name'], 'emptyDirectory'>;
  readonly kinds: readonly ChangeKind[];
  /** What is counted, in the singular and the plural. */
  readonly counted: readonly [string, string];
  readonly base: keyof Bases;
}

const RULES: readonly LimitRule[] = [
  {
    name: 'limit',
    kinds: ['delete', 'suspend'],
    counted: ['account removal', 'account removals'],
    base: 'accounts',
  },
  {
    name: 'aliasLimit',
    kinds: ['removeAlias'],
    counted: ['alias removal', 'alias removals'],
    base: 'aliases',
  },
  {
    name: 'groupLimit',
    kinds: ['deleteGroup'],
    counted: ['group deletion', 'group deletions'],
    base: 'groups',
  },
  {
    name: 'memberLimit',
    kinds: ['removeMember'],
    counted: ['membership removal', 'membership removals'],
    base: 'memberships',
  },
  {
    name: 'changeLimit',
    kinds: ['rename', 'relink', 'restore'],
    counted: ['rename, relink or restore', 'renames, relinks and restores'],
    base: 'accounts',
  },
];

export const LIMITED_KINDS: ReadonlySet<ChangeKind> = new Set(RULES.flatMap(({ kinds }) => kinds));

const UNSET = { count: 10, percent: 25 };

type Bases = Record<'accounts' | 'aliases' | 'groups' | 'memberships', number>;

export function checkLimits(counts: ChangeCounts, draft: Draft): LimitCheck[] {
  const bases = measure(draft);
  const checks = RULES.map((rule) => check(rule, counts, bases[rule.base], draft.spec.removal[rule.name]));
  const removals = checks
    .filter(({ name }) => name !== 'changeLimit')
    .reduce((sum, { count }) => sum + count, 0);
  if (removals === 0 || draft.wanted.accounts.some(({ address }) => address !== undefined)) return checks;
  const message =
    `The directory returned no users at all, and the plan has ${countOf(removals, 'removal')}. ` +
    'Lost read rights look just like this: check the bind account and the rules.';
  return [
    {
      name: 'emptyDirectory',
      count: removals,
      allowed: 0,
      of: bases.accounts,
      setting: '0',
      exceeded: true,
      message,
    },
    ...checks,
  ];
}

function measure({ current, scope, keys }: Draft): Bases {
  const bases: Bases = { accounts: 0, aliases: 0, groups: 0, memberships: 0 };
  for (const { address, org, aliases } of current.accounts) {
    if (!scope.includes(org) || scope.protects(address, org)) continue;
    bases.accounts++;
    bases.aliases += aliases.length;
  }
  for (const { key, members } of current.groups) {
    if (!keys.isOurs(key)) continue;
    bases.groups++;
    bases.memberships += members.length;
  }
  return bases;
}

function check(rule: LimitRule, counts: ChangeCounts, of: number, limit: Limit | undefined): LimitCheck {
  const count = rule.kinds.reduce((sum, kind) => sum + counts[kind], 0);
  const setting = limit === undefined ? `${UNSET.count} and ${UNSET.percent}%` : String(limit);
  const isPercentage = limit !== undefined && setting.endsWith('%');
  let allowed = Number.parseFloat(setting);
  if (limit === undefined) allowed = Math.max(UNSET.count, percentOf(UNSET.percent, of));
  // 100% means no limit, even where one account has several limited changes.
  else if (isPercentage) allowed = allowed === 100 ? Math.max(of, count) : percentOf(allowed, of);
  const exceeded = count > allowed;
  const share = limit === undefined ? `unset: the larger of ${UNSET.count} and ${UNSET.percent}%` : setting;
  const basis = limit === undefined || isPercentage ? ` (${share} of ${formatNumber(of)} ${rule.base})` : '';
  const message =
    `${countOf(count, ...rule.counted)} planned, ${exceeded ? 'but' : 'and'} removal.${rule.name} ` +
    `allows ${formatNumber(allowed)}${basis}.`;
  return { name: rule.name, count, allowed, of, setting, exceeded, message };
}

// The margin keeps 2.3% of 1,000 from coming out as 22.999….
function percentOf(percent: number, total: number): number {
  return Math.floor((percent * total) / 100 + 1e-9);
}
