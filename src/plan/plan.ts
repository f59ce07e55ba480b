import { append } from '../common/collections.js';
import { compareText } from '../common/text.js';
import type { Spec } from '../config/schema/manifest.js';
import {
  type Change,
  CHANGE_KINDS,
  type ChangeCounts,
  type ChangeKind,
  countChanges,
} from '../model/change.js';
import type { Problem } from '../model/problem.js';
import type { LimitCheck, Skips } from '../model/report.js';
import type { Wanted } from '../model/wanted.js';
import type { TargetState } from '../targets/target.js';
import { planAccounts } from './accounts.js';
import { Claims } from './claims.js';
import { Draft } from './draft.js';
import { planGroups } from './groups.js';
import { checkLimits } from './limits.js';
import { planMembers, planNewManagers } from './links.js';
import { planListOwners } from './list-owners.js';
import { orderSteps } from './order.js';
import { pairByAddress } from './pair-by-address.js';
import { pairByKey } from './pair-by-key.js';
import { planRemovals } from './removals.js';
import { settleNames } from './settle.js';
import type { Step } from './step.js';

export interface Plan {
  /** Orgs; accounts and groups; managers and members; deletions. Each stage ends before the next starts. */
  readonly stages: readonly (readonly Step[])[];
  /** The changes of all steps, by kind, then by group and address. */
  readonly changes: readonly Change[];
  readonly counts: ChangeCounts;
  readonly problems: readonly Problem[];
  readonly limits: readonly LimitCheck[];
  readonly skipped: Readonly<Skips>;
  /** How many user entries are held. */
  readonly held: number;
}

export interface PlanOptions {
  readonly skipUsers?: boolean;
  readonly skipGroups?: boolean;
}

/** The writes that make the target equal to the directory. Pure, and blind to the order of its input. */
export function makePlan(wanted: Wanted, current: TargetState, spec: Spec, options: PlanOptions = {}): Plan {
  const draft = new Draft(wanted, current, spec);
  pairByKey(draft);
  const claims = new Claims(draft);
  pairByAddress(draft, claims);
  planListOwners(draft, claims);
  const groups = planGroups(draft, claims);
  const accounts = [...planAccounts(draft, claims), ...planRemovals(draft)];

  const transitions = [
    ...(options.skipUsers ? [] : accounts),
    ...(options.skipGroups ? [] : groups.transitions),
  ];
  const { held, waitsFor } = settleNames(transitions, draft);
  for (const transition of held)
    if (transition.of === 'group' && transition.entry) groups.managed.delete(transition.entry);
  const { orgs, main, deletions, stepOf } = orderSteps(
    transitions.filter((transition) => !held.has(transition)),
    waitsFor,
    draft,
  );
  const links = [
    ...planNewManagers(stepOf, draft),
    ...(options.skipGroups ? [] : planMembers(groups.managed, stepOf, draft)),
  ];

  const stages = [orgs, main, links, deletions];
  const changes = listChanges(stages);
  const counts = countChanges(changes);
  return {
    stages,
    changes,
    counts,
    problems: draft.problems(),
    limits: checkLimits(counts, draft),
    ...tally(draft),
  };
}

function listChanges(stages: Plan['stages']): Change[] {
  const byKind = new Map<ChangeKind, Change[]>();
  for (const stage of stages)
    for (const step of stage) for (const change of step.changes) append(byKind, change.kind, change);
  const compare = (a: Change, b: Change): number =>
    compareText(a.group ?? '', b.group ?? '') ||
    compareText(a.address ?? a.org ?? '', b.address ?? b.org ?? '');
  return CHANGE_KINDS.flatMap((kind) => byKind.get(kind)?.sort(compare) ?? []);
}

function tally({ people, skipped }: Draft): Pick<Plan, 'skipped' | 'held'> {
  let held = 0;
  for (const { standing } of people) {
    if (standing === 'Held') held++;
    else if (standing === 'Protected') skipped.protected++;
    else if (standing === 'OutOfScope') skipped.outOfScope++;
    else if (standing === 'DisabledWithoutAccount') skipped.disabled++;
  }
  return { skipped, held };
}
