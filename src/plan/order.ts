import { compact, lazily } from '../common/collections.js';
import { compareText } from '../common/text.js';
import { parentOrg } from '../model/org.js';
import { describeAccount, describeGroup, isSameAccount } from './describe.js';
import type { Draft } from './draft.js';
import { parkAccount, parkGroup } from './parking.js';
import type { Settlement } from './settle.js';
import { NO_STEPS, placeholderId, type Step, type Write } from './step.js';
import { labelOf, type Transition } from './transition.js';

type WaitsFor = Settlement['waitsFor'];

export interface OrderedSteps {
  readonly orgs: Step[];
  /** Each after those that it depends on. */
  readonly main: Step[];
  /** Those that nothing waits for. */
  readonly deletions: Step[];
  readonly stepOf: ReadonlyMap<Transition, Step>;
}

/** Turns transitions into writes, in an order in which no name is ever held twice. */
export function orderSteps(
  transitions: readonly Transition[],
  waitsFor: WaitsFor,
  draft: Draft,
): OrderedSteps {
  const sorted = transitions.filter(changesAnything).sort(byLabel);
  const { order, parked } = breakCycles(sorted, waitsFor);
  const awaited = new Set([...waitsFor.values()].flat());
  const addresses = lazily(() => new Map(draft.current.accounts.map(({ id, address }) => [id, address])));
  const addressOf = (id: string): string => addresses().get(id) ?? id;

  const orgSteps = new Map<string, Step>();
  const parkings = new Map([...parked].map((transition) => [transition, parkingStep(transition)]));
  const stepOf = new Map<Transition, Step>();
  const main = [...parkings.values()].map(({ step }) => step);
  const deletions: Step[] = [];
  for (const transition of order) {
    const parking = parkings.get(transition);
    const dependsOn = [
      parking?.step,
      transition.of === 'account' && transition.after?.org !== transition.before?.org
        ? orgStep(transition.after?.org ?? '', orgSteps, draft)
        : undefined,
      ...(waitsFor.get(transition) ?? []).map((other) => parkings.get(other)?.step ?? stepOf.get(other)),
    ].filter((step) => step !== undefined);
    const step: Step = {
      write: writeOf(parking?.rest ?? transition, stepOf.size),
      changes:
        transition.of === 'account' ? describeAccount(transition, addressOf) : describeGroup(transition),
      dependsOn: dependsOn.length > 0 ? compact(dependsOn) : NO_STEPS,
    };
    stepOf.set(transition, step);
    (transition.after || awaited.has(transition) ? main : deletions).push(step);
  }
  return { orgs: [...orgSteps.values()], main, deletions, stepOf };
}

// Dropping an alias that cannot be had may leave nothing to write.
function changesAnything({ of, before, after }: Transition): boolean {
  return of === 'group' || !before || !after || !isSameAccount(before, after);
}

function byLabel(a: Transition, b: Transition): number {
  return (
    compareText(labelOf(a), labelOf(b)) ||
    compareText(a.of, b.of) ||
    compareText(a.before?.id ?? '', b.before?.id ?? '')
  );
}

/** Depth first, without recursion: a chain of renames can be as long as the directory. */
function breakCycles(
  transitions: readonly Transition[],
  waitsFor: WaitsFor,
): { order: Transition[]; parked: Set<Transition> } {
  // What waits for nothing goes first, so that a long chain keeps nobody else waiting.
  const order = transitions.filter((transition) => !waitsFor.has(transition));
  const parked = new Set<Transition>();
  const state = new Map<Transition, 'open' | 'done'>();
  const stack: { transition: Transition; rest: Transition[] }[] = [];
  const visit = (transition: Transition): void => {
    const others = waitsFor.get(transition);
    if (state.get(transition) === 'open') parked.add(transition);
    if (!others || state.has(transition)) return;
    state.set(transition, 'open');
    stack.push({ transition, rest: [...others].sort(byLabel) });
  };
  for (const root of transitions) {
    visit(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.rest.pop();
      if (next) visit(next);
      else {
        state.set(top.transition, 'done');
        order.push(top.transition);
        stack.pop();
      }
    }
  }
  return { order, parked };
}

/** Splits a transition in two: the step to a temporary name, and the rest of the way. */
function parkingStep(transition: Transition): { step: Step; rest: Transition } {
  const stepTo = (write: Write, undo: Write): Step => ({ write, undo, changes: [], dependsOn: NO_STEPS });
  const { of, before, after } = transition;
  if (!before || !after) throw new Error('Only an update can be part of a cycle.');
  if (of === 'account') {
    const parked = { ...before, ...parkAccount(before, after) };
    const action = 'updateAccount';
    return {
      step: stepTo({ action, before, after: parked }, { action, before: parked, after: before }),
      rest: { ...transition, before: parked },
    };
  }
  const parked = { ...before, ...parkGroup(before, after) };
  const action = 'updateGroup';
  return {
    step: stepTo({ action, before, after: parked }, { action, before: parked, after: before }),
    rest: { ...transition, before: parked },
  };
}

function orgStep(org: string, steps: Map<string, Step>, draft: Draft): Step | undefined {
  if (draft.scope.exists(org)) return undefined;
  if (!steps.has(org)) {
    const parent = orgStep(parentOrg(org), steps, draft);
    steps.set(org, {
      write: { action: 'createOrg', org },
      changes: [{ kind: 'createOrg', org }],
      dependsOn: parent ? [parent] : NO_STEPS,
    });
  }
  return steps.get(org);
}

function writeOf({ of, before, after }: Transition, serial: number): Write {
  if (of === 'account') {
    if (before)
      return after ? { action: 'updateAccount', before, after } : { action: 'deleteAccount', before };
    if (after) return { action: 'createAccount', id: placeholderId(serial), after };
  } else {
    if (before) return after ? { action: 'updateGroup', before, after } : { action: 'deleteGroup', before };
    if (after) return { action: 'createGroup', id: placeholderId(serial), after };
  }
  throw new Error('A transition has a state before or after.');
}
