import { append } from '../common/collections.js';
import { TextIndex } from '../common/text-index.js';
import type { Account } from '../model/account.js';
import { toAliases } from '../model/address.js';
import type { Draft, Person } from './draft.js';

/** Gives each person the account that carries their key, and sets aside the entries that cannot be used. */
export function pairByKey(draft: Draft): void {
  const byKey = indexByKey(draft);
  const { prefix } = draft.keys;
  const twins = new Map<Person, Account[]>();
  for (const account of draft.current.accounts) {
    const person = account.key?.startsWith(prefix) ? byKey.get(account.key, prefix.length) : undefined;
    if (!person) draft.unpaired.add(account);
    else if (person.account) append(twins, person, account);
    else {
      person.account = account;
      person.isPairedByKey = true;
    }
  }
  for (const [person, others] of twins) holdTwinAccounts(person, others, draft);
  for (const person of draft.people) if (person.standing === 'Active') screen(person, draft);
  for (const person of draft.people) if (person.entry.addressChoices) chooseAddress(person, draft);
}

function indexByKey(draft: Draft): TextIndex<Person> {
  const byKey = new TextIndex<Person>(draft.people.length);
  const shared = new Map<Person, Person[]>();
  for (const person of draft.people) {
    const { key } = person.entry;
    if (key === undefined) continue;
    const first = byKey.add(key, person);
    if (first) append(shared, first, person);
  }
  for (const [first, others] of shared) {
    const people = [first, ...others];
    for (const person of people) person.standing = 'Held';
    const dns = people.map(({ entry }) => entry.dn).sort();
    draft.report({
      code: 'DuplicateKey',
      dn: dns[0],
      message:
        `${dns.join(' and ')} share the key ${first.entry.key}, so each is held. ` +
        'Set users.attributes.key to an attribute that is unique and never changes.',
    });
  }
  return byKey;
}

function holdTwinAccounts(person: Person, others: Account[], draft: Draft): void {
  for (const account of others) draft.spared.add(account);
  const addresses = [person.account, ...others].map((account) => account?.address).sort();
  if (person.standing === 'Held') return;
  draft.hold(
    person,
    'DuplicateKey',
    `its key is on several accounts (${addresses.join(', ')}). Remove the extra ones on the target, or clear their key.`,
  );
}

function screen(person: Person, draft: Draft): void {
  const { entry, account } = person;
  const { flaw } = entry;
  if (flaw && !account && (flaw.code === 'NoAddress' || flaw.code === 'UserIsList')) {
    person.standing = 'Unwanted';
    if (flaw.code === 'NoAddress') draft.skipped.withoutAddress++;
  } else if (flaw) {
    draft.hold(person, flaw.code, flaw.message);
  } else if (entry.state === 'Disabled' && draft.spec.users.onDisabled === 'Remove') {
    person.standing = 'Unwanted';
    person.account = undefined;
    if (!account) return void draft.skipped.disabled++;
    draft.unpaired.add(account);
    draft.removalReasons.set(account, 'Disabled');
  }
}

// A second value in the address attribute must not rename an account that has the first.
function chooseAddress(person: Person, draft: Draft): void {
  const { account, address, aliases, entry } = person;
  const isInUse = (choice: string): boolean =>
    account
      ? account.address === choice
      : draft.holders.accountsAt(choice).some((held) => draft.unpaired.has(held));
  const choice = entry.addressChoices?.find(isInUse);
  if (choice === undefined || address === undefined) return;
  person.address = choice;
  person.aliases = toAliases([address, ...aliases], choice);
}
