// Members and managers refer to accounts by id, so they are written once every account exists.
import { compareText } from '../common/text.js';
import type { Account, Group } from '../model/account.js';
import type { Change } from '../model/change.js';
import type { WantedAccount, WantedGroup } from '../model/wanted.js';
import type { Member } from '../targets/target.js';
import type { Draft, Person } from './draft.js';
import { NO_STEPS, type Step } from './step.js';
import type { Transition } from './transition.js';

type StepOf = ReadonlyMap<Transition, Step>;

/** The step of each person and group that has one. */
function stepsBySubject(stepOf: StepOf): Map<Person | WantedGroup | undefined, Step> {
  return new Map(
    [...stepOf].map(([transition, step]) => [
      transition.of === 'account' ? transition.person : transition.entry,
      step,
    ]),
  );
}

/** A person's account as it will be after their step. */
function accountAfter(person: Person, step: Step | undefined): Account | undefined {
  if (step?.write.action === 'createAccount') return { ...step.write.after, id: step.write.id };
  if (step?.write.action === 'updateAccount') return { ...step.write.before, ...step.write.after };
  return person.account;
}

export function planNewManagers(stepOf: StepOf, draft: Draft): Step[] {
  if (!draft.spec.users.attributes.manager || !draft.capabilities.details.includes('manager')) return [];
  const steps = stepsBySubject(stepOf);
  const links: Step[] = [];
  for (const person of draft.people) {
    const manager =
      person.standing === 'Active' && person.entry.manager && draft.personOf(person.entry.manager);
    const creation = manager ? steps.get(manager) : undefined;
    if (creation?.write.action !== 'createAccount') continue;
    const own = steps.get(person);
    const before = accountAfter(person, own);
    if (!before) continue;
    const { id, ...values } = before;
    const after = { ...values, details: { ...values.details, manager: creation.write.id } };
    const fields = [{ field: 'manager', from: '', to: creation.write.after.address }];
    links.push({
      write: {
        action: 'updateAccount',
        before,
        after,
      },
      changes: id === person.account?.id ? [{ kind: 'update', address: before.address, fields }] : [],
      dependsOn: own ? [own, creation] : [creation],
    });
  }
  return links;
}

interface Roster {
  /** Who may be added to a group. */
  readonly joinable: Map<WantedAccount, Member>;
  /** Who may be taken out of one, by id. Held and protected accounts may not. */
  readonly removable: Map<string, Member>;
}

export function planMembers(
  managed: ReadonlyMap<WantedGroup, Group | undefined>,
  stepOf: StepOf,
  draft: Draft,
): Step[] {
  if (managed.size === 0) return [];
  const steps = stepsBySubject(stepOf);
  const roster = rosterOf(steps, stepOf, draft);
  const links: Step[] = [];
  for (const [entry, existing] of [...managed].sort(([a], [b]) => compareText(a.name, b.name))) {
    const own = steps.get(entry);
    const group = own?.write.action === 'createGroup' ? { ...own.write.after, id: own.write.id } : existing;
    if (!group) continue;
    const { added, removed } = compareMembers(entry, existing, roster, draft);
    if (added.length + removed.length === 0) continue;
    const describe = (kind: Change['kind'], members: Member[]): Change[] =>
      members.map(({ address }) => ({ kind, group: entry.name, address }));
    links.push({
      write: { action: 'changeMembers', group, members: added.concat(removed) },
      changes: describe('addMember', added).concat(describe('removeMember', removed)),
      dependsOn: own && !existing ? [own] : NO_STEPS,
    });
  }
  return links;
}

function rosterOf(steps: ReadonlyMap<unknown, Step>, stepOf: StepOf, draft: Draft): Roster {
  const roster: Roster = { joinable: new Map(), removable: new Map() };
  for (const person of draft.people) {
    if (person.standing !== 'Active' && person.standing !== 'OutOfScope') continue;
    const account = accountAfter(person, steps.get(person));
    if (!account) continue;
    const member = { id: account.id, address: account.address };
    roster.joinable.set(person.entry, member);
    roster.removable.set(member.id, member);
  }
  for (const account of draft.unpaired) {
    if (!draft.spared.has(account) && !draft.scope.protects(account.address, account.org))
      roster.removable.set(account.id, account);
  }
  if (draft.capabilities.deletion === 'Deletes') {
    // These memberships go with the account.
    for (const { write } of stepOf.values())
      if (write.action === 'deleteAccount') roster.removable.delete(write.before.id);
  }
  return roster;
}

function compareMembers(
  entry: WantedGroup,
  group: Group | undefined,
  roster: Roster,
  draft: Draft,
): { added: Member[]; removed: Member[] } {
  const unwanted = new Set(group?.members);
  const added: Member[] = [];
  for (const user of entry.members) {
    const member = roster.joinable.get(user);
    if (!member) draft.skipped.membersNotSynced++;
    else if (!unwanted.delete(member.id)) added.push(member);
  }
  const removed = [...unwanted].flatMap((id) => roster.removable.get(id) ?? []);
  const byAddress = (a: Member, b: Member): number => compareText(a.address, b.address);
  return { added: added.sort(byAddress), removed: removed.sort(byAddress) };
}
