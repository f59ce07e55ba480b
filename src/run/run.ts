import { messageOf, SignInError } from '../common/errors.js';
import { compareText, countOf } from '../common/text.js';
import type { RunContext } from '../config/context.js';
import type { Manifest, Spec } from '../config/schema/manifest.js';
import { countChanges } from '../model/change.js';
import type { Problem } from '../model/problem.js';
import type { Report } from '../model/report.js';
import { judge, type Overrides } from '../plan/approval.js';
import { makePlan, type Plan, type PlanOptions } from '../plan/plan.js';
import type { Capabilities } from '../model/capabilities.js';
import { applyPlan } from './apply.js';
import type { Results } from './results.js';
import { openSides, SideError, type Sides } from './read.js';

export type Phase =
  | { readonly name: 'Read' }
  | { readonly name: 'Plan' }
  | { readonly name: 'Write'; readonly changes: number };

export interface SyncOptions extends PlanOptions, Overrides {
  readonly apply?: boolean;
  /** Called as each phase begins. */
  readonly onPhase?: (phase: Phase) => void;
}

type Result = Omit<Report, 'version' | 'name' | 'mode' | 'target' | 'startedAt' | 'finishedAt'>;

/** One run: read, plan, check, apply. Throws only InputError; all else is in the report. */
export async function runSync(
  manifest: Manifest,
  context: RunContext,
  options: SyncOptions = {},
): Promise<Report> {
  const startedAt = new Date().toISOString();
  const sides = await openSides(manifest.spec, context);
  const { outcome, applied, problems, changes, ...rest } = await run(sides, manifest.spec, context, options);
  await sides.target
    .close()
    .catch((error: unknown) => context.log.warn(`Could not close the target: ${messageOf(error)}`));
  return {
    version: 1,
    name: manifest.metadata.name,
    outcome,
    applied,
    mode: options.apply ? 'Apply' : 'Simulate',
    target: sides.target.identity,
    startedAt,
    finishedAt: new Date().toISOString(),
    ...rest,
    problems,
    changes,
  };
}

async function run(sides: Sides, spec: Spec, context: RunContext, options: SyncOptions): Promise<Result> {
  let planned: Planned;
  try {
    planned = await readAndPlan(sides, spec, context, options);
    context.signal.throwIfAborted();
  } catch (error) {
    return failed(error, context);
  }
  const { plan, capabilities, totals } = planned;
  const { blocked, ...approval } = judge(plan, sides.target.identity, options);
  const { counts, limits, skipped, problems, changes } = plan;
  const result = { counts, pending: counts, totals, skipped, limits, ...approval, problems, changes };
  if (blocked || !options.apply)
    return { ...result, outcome: blocked ? 'Blocked' : 'Succeeded', applied: false };

  options.onPhase?.({ name: 'Write', changes: changes.length });
  const applied = afterWrites(plan, await applyPlan(plan, sides.target, capabilities, context));
  const deleted = capabilities.deletion === 'Deletes' ? applied.counts.delete : 0;
  return {
    ...result,
    ...applied,
    totals: { ...totals, accounts: totals.accounts + applied.counts.create - deleted },
  };
}

interface Planned {
  readonly plan: Plan;
  readonly capabilities: Capabilities;
  readonly totals: NonNullable<Report['totals']>;
}

// A function of its own, so that both sides can be collected before the writes begin.
async function readAndPlan(
  sides: Sides,
  spec: Spec,
  context: RunContext,
  options: SyncOptions,
): Promise<Planned> {
  options.onPhase?.({ name: 'Read' });
  const { wanted, current } = await sides.read();
  context.log.debug(
    `Read ${countOf(wanted.accounts.length, 'user')} and ${countOf(current.accounts.length, 'account')}`,
  );
  options.onPhase?.({ name: 'Plan' });
  const plan = makePlan(wanted, current, spec, options);
  const totals = {
    directoryUsers: wanted.accounts.length,
    accounts: current.accounts.length,
    held: plan.held,
  };
  return { plan, capabilities: current.capabilities, totals };
}

function failed(cause: unknown, { signal }: RunContext): Result {
  let error: Report['error'] = { side: 'run', message: `Nothing was written: ${messageOf(cause)}` };
  if (signal.aborted) error = { side: 'run', message: 'The run was interrupted before its first write.' };
  else if (cause instanceof SideError)
    error = {
      side: cause.side,
      message: cause.message,
      ...(cause.cause instanceof SignInError && { signInRefused: true }),
    };
  const counts = countChanges([]);
  const problems: Problem[] = [
    { code: error.side === 'run' ? 'RunStopped' : 'ReadFailed', message: error.message },
  ];
  return {
    outcome: 'Failed',
    applied: false,
    counts,
    pending: counts,
    limits: [],
    error,
    problems,
    changes: [],
  };
}

function afterWrites(plan: Plan, results: Results): Omit<Result, 'limits'> {
  const { unmade, stopReason } = results;
  const error =
    stopReason === undefined ? undefined : { side: 'run' as const, message: `Stopped early. ${stopReason}` };
  const stopped: Problem[] = error ? [{ code: 'RunStopped', message: error.message }] : [];
  const failures = results.problems.sort((a, b) => compareText(a.message, b.message));
  return {
    outcome: error || failures.length > 0 ? 'PartlyFailed' : 'Succeeded',
    applied: true,
    counts: countChanges(plan.changes.filter((change) => !unmade.has(change))),
    pending: countChanges(unmade.keys()),
    error,
    problems: [...stopped, ...failures, ...plan.problems],
    changes: plan.changes.map((change) =>
      unmade.has(change) ? { ...change, result: unmade.get(change) } : change,
    ),
  };
}
