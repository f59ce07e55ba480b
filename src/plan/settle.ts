// A transition that gains a name must wait for its holder to let go. If the holder never will, an alias
// is dropped and anything else is held, together with all that was waiting for it in turn.
import { append, without } from '../common/collections.js';
import type { Draft } from './draft.js';
import { holdGroup } from './groups.js';
import { type Holder, isAccount, namesOf } from './holders.js';
import type { Transition } from './transition.js';

interface Need {
  readonly by: Transition;
  readonly name: string;
  readonly holder: Holder;
}

export interface Settlement {
  readonly held: ReadonlySet<Transition>;
  /** For a transition that waits: those that free its names. */
  readonly waitsFor: ReadonlyMap<Transition, readonly Transition[]>;
}

export function settleNames(transitions: readonly Transition[], draft: Draft): Settlement {
  const transitionOf = new Map<Holder, Transition>();
  for (const transition of transitions)
    if (transition.before) transitionOf.set(transition.before, transition);
  const { served, unmet } = collectNeeds(transitions, transitionOf, draft);

  const held = new Set<Transition>();
  const hold = (transition: Transition): void => {
    if (held.has(transition)) return;
    held.add(transition);
    for (const need of served.get(transition) ?? []) unmet.push(need);
  };
  // `unmet` grows while it is walked.
  for (const need of unmet) {
    if (isAlias(need)) continue;
    hold(need.by);
    // An account that was to make way for its replacement stays too.
    const address = need.by.of === 'account' && !need.by.before ? need.by.after?.address : undefined;
    for (const namesake of address === undefined ? [] : draft.holders.accountsAt(address)) {
      const removal = transitionOf.get(namesake);
      if (removal?.of === 'account' && removal.reason === 'Replaced') hold(removal);
    }
  }
  const dropped = resolveUnmet(unmet, held, draft);

  const waitsFor = new Map<Transition, Transition[]>();
  for (const [releaser, needs] of served) {
    for (const { by, name } of needs)
      if (!held.has(by) && !dropped.get(by)?.has(name)) append(waitsFor, by, releaser);
  }
  return { held, waitsFor };
}

function collectNeeds(
  transitions: readonly Transition[],
  transitionOf: ReadonlyMap<Holder, Transition>,
  draft: Draft,
): { served: Map<Transition, Need[]>; unmet: Need[] } {
  const served = new Map<Transition, Need[]>();
  const unmet: Need[] = [];
  const released = new Map<Transition, Set<string>>();
  for (const by of transitions) {
    for (const name of gainedNames(by, draft)) {
      for (const holder of draft.holders.of(name)) {
        const releaser = transitionOf.get(holder);
        if (releaser && !released.has(releaser))
          released.set(releaser, new Set(releasedNames(releaser, draft)));
        if (releaser && released.get(releaser)?.has(name)) append(served, releaser, { by, name, holder });
        else unmet.push({ by, name, holder });
      }
    }
  }
  return { served, unmet };
}

function gainedNames({ before, after }: Transition, { capabilities }: Draft): string[] {
  const names = after ? namesOf(after, capabilities) : [];
  return before ? without(names, namesOf(before, capabilities)) : names;
}

function releasedNames({ of, before, after }: Transition, { capabilities }: Draft): string[] {
  if (!before || (!after && of === 'account' && capabilities.deletion === 'Deactivates')) return [];
  if (!after) return namesOf(before, capabilities);
  // A group keeps the aliases that it has, since they are not managed.
  return without(
    namesOf(of === 'group' ? { ...before, aliases: [] } : before, capabilities),
    namesOf(after, capabilities),
  );
}

function isAlias({ by, name }: Need): boolean {
  return by.of === 'account' && name !== by.after?.address && !name.includes(' ');
}

/** Reports each need that cannot be met, and returns the aliases that were dropped for that reason. */
function resolveUnmet(
  unmet: readonly Need[],
  held: ReadonlySet<Transition>,
  draft: Draft,
): Map<Transition, Set<string>> {
  const dropped = new Map<Transition, Set<string>>();
  for (const need of unmet) {
    const { by, name, holder } = need;
    const cause =
      `${name} is in use by ${isAccount(holder) ? `the account ${holder.address}` : `the group ${holder.name}`}, which ` +
      'is kept, suspended, protected, held or out of scope. Free it on the target, or choose another.';
    if (by.of === 'group') {
      if (by.entry) holdGroup(by.entry, 'AddressInUse', cause, draft);
    } else if (by.person && !isAlias(need)) {
      draft.hold(by.person, 'AddressInUse', cause);
    } else if (by.person && !held.has(by)) {
      draft.reportOn(by.person, 'AddressInUse', `the alias ${cause}`);
      dropped.set(by, (dropped.get(by) ?? new Set<string>()).add(name));
    }
  }
  for (const [transition, names] of dropped) {
    if (transition.of !== 'account' || !transition.after) continue;
    const { aliases, listAliases } = transition.after;
    transition.after = {
      ...transition.after,
      aliases: without(aliases, names),
      listAliases: listAliases && without(listAliases, names),
    };
  }
  return dropped;
}
