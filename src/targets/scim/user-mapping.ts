import { sameItems } from '../../common/collections.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { Shorthand as Detail } from '../../config/mappings.js';
import type { Details } from '../../model/details.js';
import type { Account, AccountValues } from '../../model/account.js';
import { normaliseAddress, toAliases } from '../../model/address.js';
import { normaliseOrg } from '../../model/org.js';
import { addressIn, emailsOf, phonesOf, primaryEmail, splitEmails, workPhone } from './contacts.js';
import { applyEdits, type Edit } from './edit.js';
import type { Profile } from './profiles.js';
import {
  asBoolean,
  asResource,
  asResources,
  asText,
  ENTERPRISE,
  type Resource,
  USER_SCHEMA,
} from './resource.js';

/** The parts of an account's lists that a write must put back. Most accounts have none. */
export interface Unmanaged {
  readonly emails: readonly Resource[];
  /** All of them, the managed one included. */
  readonly phones: readonly Resource[];
}

const DETAIL_ATTRIBUTES: Record<Detail, Pick<Edit, 'parent' | 'name'>> = {
  displayName: { name: 'displayName' },
  title: { name: 'title' },
  phone: { name: 'phoneNumbers' },
  employeeNumber: { parent: ENTERPRISE, name: 'employeeNumber' },
  userName: { name: 'userName' },
  manager: { parent: ENTERPRISE, name: 'manager' },
};

/** What a new account is compared with. */
const BLANK: AccountValues = {
  key: undefined,
  address: '',
  aliases: [],
  org: '',
  givenName: '',
  familyName: '',
  suspension: 'None',
};

/** Translates between accounts and SCIM users, for one profile and the details that the manifest maps. */
export class UserMapping {
  /** What to ask the service for. */
  readonly attributes: readonly string[];
  /** Otherwise the primary email alone holds it. */
  readonly userNameIsAddress: boolean;
  readonly details: readonly Detail[];
  private readonly orgs = new Map<string, string>();

  constructor(
    private readonly profile: Profile,
    mapped: Spec['users']['attributes'],
  ) {
    this.details = profile.details.filter((detail) => mapped[detail] !== undefined);
    this.userNameIsAddress = profile.userName !== 'Rewritten' && !this.details.includes('userName');
    const detailPaths = this.details
      .map((detail) => DETAIL_ATTRIBUTES[detail])
      .map(({ parent, name }) => (parent ? `${parent}:${name}` : name));
    const paths = ['id', 'userName', 'externalId', 'active', 'emails', ...detailPaths];
    if (profile.names) paths.push('name');
    if (profile.orgs) paths.push(`${ENTERPRISE}:department`);
    this.attributes = [...new Set(paths)];
  }

  /** Runs for every account of every run. It notes what a write would have to put back in `unmanaged`. */
  toAccount(user: Resource, id: string, unmanaged?: Map<string, Unmanaged>): Account {
    const { profile } = this;
    const userName = asText(user.userName);
    const emails = asResources(user.emails);
    const known = this.userNameIsAddress ? normaliseAddress(userName) : undefined;
    const primary = primaryEmail(emails, known);
    const address = known ?? (addressIn(primary) || normaliseAddress(userName));
    const key = asText(user.externalId) || undefined;

    const { aliases, others } = splitEmails(emails, primary, profile.aliases);
    // A primary email that has strayed from the address shows as an alias, so that a run mends it.
    if (profile.aliases && key && primary && primary.value !== address) aliases.push(addressIn(primary));

    const phones = this.details.includes('phone') ? asResources(user.phoneNumbers) : [];
    if (others.length > 0 || phones.length > (workPhone(phones) ? 1 : 0))
      unmanaged?.set(id, { emails: others, phones });

    const name = profile.names ? asResource(user.name) : undefined;
    const enterprise = asResource(user[ENTERPRISE]);
    return {
      id,
      key,
      address,
      aliases: toAliases(aliases, address),
      org: profile.orgs ? this.sharedOrg(asText(enterprise?.department)) : '',
      givenName: asText(name?.givenName),
      familyName: asText(name?.familyName),
      suspension: profile.suspension && asBoolean(user.active) === false ? 'Unmarked' : 'None',
      isAdmin: profile.masksAdmins && user.active === undefined,
      details: this.details.length === 0 ? undefined : this.readDetails(user, enterprise, phones),
    };
  }

  toUser(values: AccountValues): Resource {
    const after = this.normalise(values);
    const user: Resource = { schemas: [USER_SCHEMA], userName: after.address };
    if (this.profile.suspension) user.active = true;
    if (this.profile.fillNames) user.displayName = `${after.givenName} ${after.familyName}`;
    return applyEdits(user, this.edits(BLANK, after, undefined));
  }

  edits(before: AccountValues, after: AccountValues, unmanaged: Unmanaged | undefined): Edit[] {
    const { profile } = this;
    const edits: Edit[] = [];
    const renamed = after.address !== before.address;
    const relinked = after.key !== before.key;
    const aliases = profile.aliases ? after.aliases : before.aliases;
    if (relinked) edits.push({ name: 'externalId', value: after.key });
    if (renamed && this.userNameIsAddress) edits.push({ name: 'userName', value: after.address });
    // An account that is being adopted may have no email yet.
    if (renamed || relinked || !sameItems(aliases, before.aliases)) {
      edits.push({ name: 'emails', value: emailsOf(after.address, aliases, unmanaged?.emails) });
    }
    for (const name of ['givenName', 'familyName'] as const) {
      if (profile.names && after[name] !== before[name])
        edits.push({ parent: 'name', name, value: after[name] });
    }
    if (profile.orgs && after.org !== before.org)
      edits.push({ parent: ENTERPRISE, name: 'department', value: after.org });
    const active = after.suspension === 'None';
    if (profile.suspension && active !== (before.suspension === 'None'))
      edits.push({ name: 'active', value: active });
    if (after.details) edits.push(...this.detailEdits(before.details ?? {}, after.details, unmanaged));
    return edits;
  }

  /** Whether `normalise` can change anything. */
  get normalises(): boolean {
    return this.profile.fillNames || this.details.includes('userName');
  }

  readonly normalise = (values: AccountValues): AccountValues => {
    if (!this.normalises) return values;
    const { fillNames, userName: userNames } = this.profile;
    const { address } = values;
    const filler = fillNames ? address.replace(/@[^@]*$/, '') : '';
    const givenName = values.givenName || filler;
    const familyName = values.familyName || filler;
    const details = values.details && { ...values.details };
    if (fillNames && details?.displayName === '') details.displayName = `${givenName} ${familyName}`;
    if (details?.userName !== undefined) {
      details.userName =
        (userNames === 'LowerCase' ? details.userName.toLowerCase() : details.userName) || address;
    }
    return { ...values, givenName, familyName, details };
  };

  private detailEdits(before: Details, after: Details, unmanaged: Unmanaged | undefined): Edit[] {
    return this.details.flatMap((detail) => {
      const text = after[detail] as string | undefined;
      if (text === undefined || text === (before[detail] ?? '')) return [];
      let value: Edit['value'] = text;
      if (detail === 'phone') value = phonesOf(text, unmanaged?.phones);
      if (detail === 'manager' && text !== '') value = { value: text };
      return { ...DETAIL_ATTRIBUTES[detail], value };
    });
  }

  private readDetails(
    user: Resource,
    enterprise: Resource | undefined,
    phones: readonly Resource[],
  ): Details {
    const details: Partial<Record<Detail, string>> = {};
    for (const detail of this.details) {
      const { parent, name } = DETAIL_ATTRIBUTES[detail];
      const value = detail === 'phone' ? workPhone(phones) : (parent ? enterprise : user)?.[name];
      details[detail] = asText(asResource(value)?.value ?? value);
    }
    return details;
  }

  /** Thousands of accounts share one org, and so one string. */
  private sharedOrg(department: string): string {
    let org = this.orgs.get(department);
    if (org === undefined) this.orgs.set(department, (org = normaliseOrg(department)));
    return org;
  }
}
