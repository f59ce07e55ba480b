import type { Filter } from '../../model/filter/filter.js';
import type { DirectoryReader, Search } from '../reader.js';
import type { DraftAccount } from './account.js';
import type { KeyReader } from './key.js';

/** Applies `users.disabledFilter`. The source evaluates it, so it means what it would in a rule. */
export async function markDisabled(
  accounts: readonly DraftAccount[],
  { rules, filter, keys }: { rules: readonly Search[]; filter: Filter; keys: KeyReader },
  reader: DirectoryReader,
): Promise<void> {
  // By key too, for an entry that has moved since it was read.
  const [dns, byKey] = [new Set<string>(), new Set<string>()];
  for (const rule of rules) {
    const path = `users.disabledFilter on ${rule.path}`;
    await reader.search(
      { ...rule, path, filter: { kind: '&', filters: [rule.filter, filter] } },
      [keys.attribute],
      (entry) => {
        dns.add(entry.dn());
        for (const key of keys.read(entry)) byKey.add(key);
      },
    );
  }
  const found = new Set(accounts.filter(({ dn }) => dns.has(dn)));
  // A key that two entries share must not disable the other one.
  for (const { key = '' } of found) byKey.delete(key);
  for (const account of accounts)
    if (found.has(account) || byKey.has(account.key ?? '')) account.state = 'Disabled';
}
