import type { Spec } from '../../config/schema/manifest.js';
import type { Flaw, LeftOut } from '../../model/wanted.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import { compileRules } from '../rules.js';
import { AccountReader, type DraftAccount } from './account.js';
import type { Membership } from './membership.js';
import { orgReaderOf, type UserRule } from './org.js';
import { TakenEntries, identityOf, type Pass, type RuleSearch } from './pass.js';

export interface UserSelection {
  readonly rules: readonly UserRule[];
  readonly reader: AccountReader;
  readonly manager: Attribute | undefined;
}

export function compileUsers(spec: Spec): UserSelection {
  const { manager } = spec.users.attributes;
  return {
    rules: compileRules(spec.users.rules, 'users', spec.source),
    reader: new AccountReader(spec),
    manager: manager === undefined ? undefined : attributeNamed(manager),
  };
}

const IS_LIST: Flaw = {
  code: 'UserIsList',
  message:
    'It is found both as a user and as a mailing list. Narrow one of the two filters, or exclude it from the lists.',
};

/** Runs the user rules. `lists` holds the identities of the entries that are mailing lists. */
export class UserCollector {
  private readonly accounts: DraftAccount[] = [];
  private readonly taken = new TakenEntries();
  private readonly withoutOrg = new Map<string, LeftOut>();
  private readonly accountsByIdentity = new Map<string, DraftAccount>();
  private readonly managerDns: string[] = [];
  /** Most syncs have one rule and nothing that refers to a user, so they never compare DNs. */
  private readonly comparesDns: boolean;

  constructor(
    private readonly selection: UserSelection,
    private readonly pass: Pass,
    private readonly lists: ReadonlySet<string>,
    private readonly membership: Membership | undefined,
  ) {
    const { rules, manager } = selection;
    this.comparesDns =
      rules.length > 1 || lists.size > 0 || manager !== undefined || membership !== undefined;
  }

  async collect(): Promise<DraftAccount[]> {
    await this.pass.run(
      this.selection.rules.map((rule) => this.searchFor(rule)),
      this.taken,
    );
    for (const [identity, leftOut] of this.withoutOrg) {
      if (this.taken.has(identity)) continue;
      this.pass.skipped.withoutOrg++;
      this.pass.leftOutUsers.push(leftOut);
    }
    this.linkManagers();
    return this.accounts;
  }

  private searchFor(rule: UserRule): RuleSearch {
    const { reader, manager } = this.selection;
    const orgs = orgReaderOf(rule);
    return {
      rule,
      attributes: [
        reader.attributes,
        orgs.attributes,
        manager ?? [],
        this.membership?.userAttributes ?? [],
      ].flat(),
      visit: (entry) => {
        const dn = entry.dn();
        const org = orgs.read(entry, dn);
        if (org === null) this.withoutOrg.set(identityOf(dn), reader.leftOut(entry, dn, 'NoOrg'));
        else if (this.comparesDns) this.addRelated(entry, dn, org, rule);
        else this.add(entry, dn, org);
      },
    };
  }

  private add(entry: Entry, dn: string, org: string | undefined): DraftAccount | undefined {
    const account = this.selection.reader.read(entry, dn, org, this.pass);
    if (account) this.accounts.push(account);
    return account;
  }

  private addRelated(entry: Entry, dn: string, org: string | undefined, rule: UserRule): void {
    const { rules, manager } = this.selection;
    const identity = identityOf(dn);
    if (rules.length > 1 && !this.taken.take(identity, rule)) return;
    const account = this.add(entry, dn, org);
    if (!account) return;
    if (this.lists.has(identity)) account.flaw = IS_LIST;
    this.membership?.addUser(identity, account, entry);
    if (!manager) return;
    this.accountsByIdentity.set(identity, account);
    this.managerDns.push(entry.text(manager));
  }

  private linkManagers(): void {
    this.managerDns.forEach((dn, index) => {
      const account = this.accounts[index];
      if (account) account.manager = this.accountsByIdentity.get(identityOf(dn)) ?? null;
    });
  }
}
