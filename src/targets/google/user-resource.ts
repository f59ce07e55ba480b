// Between Google's user resource and our account.
import type { Shorthand as Detail } from '../../config/mappings.js';
import type { Details } from '../../model/details.js';
import type { Account, AccountValues, Suspension } from '../../model/account.js';
import { normaliseAddress, toAliases } from '../../model/address.js';
import { normaliseOrg } from '../../model/org.js';

/** An element of externalIds, phones or organizations. Fields that we do not know are sent back as they came. */
type Entry = Readonly<Partial<Record<string, unknown>>>;

export interface User {
  readonly id: string;
  readonly primaryEmail: string;
  readonly name?: {
    readonly givenName?: string;
    readonly familyName?: string;
    readonly displayName?: string;
  };
  readonly aliases?: readonly string[];
  readonly nonEditableAliases?: readonly string[];
  readonly orgUnitPath?: string;
  readonly isAdmin?: boolean;
  readonly isDelegatedAdmin?: boolean;
  readonly isGuestUser?: boolean;
  readonly archived?: boolean;
  readonly suspended?: boolean;
  readonly suspensionReason?: string;
  readonly suspensionTime?: string;
  readonly externalIds?: readonly Entry[];
  readonly phones?: readonly Entry[];
  readonly organizations?: readonly Entry[];
}

export const USER_FIELDS =
  'id,primaryEmail,name,aliases,nonEditableAliases,orgUnitPath,isAdmin,isDelegatedAdmin,isGuestUser,archived,' +
  'suspended,suspensionReason,suspensionTime,externalIds,phones,organizations';

export const GOOGLE_DETAILS = ['displayName', 'title', 'phone', 'employeeNumber'] as const satisfies Detail[];

/** One value that we keep in a list of entries, among those of others. */
interface Slot {
  readonly list: 'externalIds' | 'phones' | 'organizations';
  /** The fields that pick out its entry. */
  readonly marks: Entry;
  readonly field: string;
}

const SLOTS = {
  key: { list: 'externalIds', marks: { type: 'custom', customType: 'dirsync' }, field: 'value' },
  suspendedAt: {
    list: 'externalIds',
    marks: { type: 'custom', customType: 'dirsync-suspended' },
    field: 'value',
  },
  employeeNumber: { list: 'externalIds', marks: { type: 'organization' }, field: 'value' },
  phone: { list: 'phones', marks: { type: 'work' }, field: 'value' },
  title: { list: 'organizations', marks: { primary: true }, field: 'title' },
} as const satisfies Record<string, Slot>;

/** "" clears a value, and an absent one is left alone. */
export type SlotValues = { -readonly [Name in keyof typeof SLOTS]?: string };

/** How long after our marker Google may date the suspension, given retries and two clocks. */
const MARKER_TOLERANCE_MS = 15 * 60_000;

export function toAccount(user: User, withDetails: boolean): Account {
  const address = normaliseAddress(user.primaryEmail);
  const automatic = user.nonEditableAliases?.map(normaliseAddress) ?? [];
  const aliases = user.aliases?.map(normaliseAddress).filter((alias) => !automatic.includes(alias)) ?? [];
  return {
    id: user.id,
    key: keyOf(user),
    address,
    aliases: toAliases(aliases, address),
    org: normaliseOrg(user.orgUnitPath ?? ''),
    givenName: user.name?.givenName ?? '',
    familyName: user.name?.familyName ?? '',
    suspension: suspensionOf(user),
    details: withDetails ? detailsOf(user) : undefined,
    // Someone pays to keep an archived account's data, so it is spared as an administrator's is.
    isAdmin: Boolean(user.isAdmin || user.isDelegatedAdmin || user.archived),
  };
}

export function keyOf(user: User): string | undefined {
  return readSlot(user, SLOTS.key) || undefined;
}

/** The marker outlives a suspension that is lifted by hand, so it counts only for one of its own time. */
export function suspensionOf(user: User): Suspension {
  if (user.archived) return 'Foreign';
  if (!user.suspended) return 'None';
  const marked = Date.parse(readSlot(user, SLOTS.suspendedAt));
  const suspendedLater = Date.parse(user.suspensionTime ?? '') > marked + MARKER_TOLERANCE_MS;
  const byGoogle = (user.suspensionReason ?? 'ADMIN') !== 'ADMIN';
  return Number.isNaN(marked) || suspendedLater || byGoogle ? 'Foreign' : 'Ours';
}

function detailsOf(user: User): Details {
  return {
    displayName: user.name?.displayName ?? '',
    title: readSlot(user, SLOTS.title),
    phone: readSlot(user, SLOTS.phone),
    employeeNumber: readSlot(user, SLOTS.employeeNumber),
  };
}

/** The plain fields that differ. Without `before`, all of them. */
export function changedFields(
  before: AccountValues | undefined,
  after: AccountValues,
): Record<string, unknown> {
  const { address, org, givenName, familyName } = after;
  const displayName = changedDetail('displayName', before, after);
  const renamed =
    givenName !== before?.givenName || familyName !== before.familyName || displayName !== undefined;
  return {
    ...(address !== before?.address && { primaryEmail: address }),
    ...(org !== before?.org && { orgUnitPath: `/${org}` }),
    ...(renamed && { name: { givenName, familyName, displayName: displayName === '' ? null : displayName } }),
  };
}

/** The values in lists that differ, the suspension marker aside. */
export function changedSlots(before: AccountValues | undefined, after: AccountValues): SlotValues {
  const values: SlotValues = after.key === before?.key ? {} : { key: after.key ?? '' };
  for (const detail of ['title', 'phone', 'employeeNumber'] as const) {
    const value = changedDetail(detail, before, after);
    if (value !== undefined) values[detail] = value;
  }
  return values;
}

function changedDetail(
  detail: Detail,
  before: AccountValues | undefined,
  after: AccountValues,
): string | undefined {
  const value = after.details?.[detail];
  return value === (before?.details?.[detail] ?? '') ? undefined : (value as string | undefined);
}

/** The lists that hold these values. Google replaces a list whole, and only null empties one. */
export function listsWith(user: Partial<User>, values: SlotValues): Record<string, readonly Entry[] | null> {
  const lists: Partial<Record<Slot['list'], readonly Entry[]>> = {};
  for (const [name, value] of Object.entries(values)) {
    const slot = SLOTS[name as keyof SlotValues];
    lists[slot.list] = writeSlot(lists[slot.list] ?? user[slot.list] ?? [], slot, value);
  }
  return Object.fromEntries(
    Object.entries(lists).map(([name, list]) => [name, list.length > 0 ? list : null]),
  );
}

function readSlot(user: User, slot: Slot): string {
  const value = user[slot.list]?.find((entry) => isIn(slot, entry))?.[slot.field];
  return typeof value === 'string' ? value : '';
}

function writeSlot(entries: readonly Entry[], slot: Slot, value: string): readonly Entry[] {
  const own = entries.find((entry) => isIn(slot, entry));
  const written = { ...slot.marks, ...own, [slot.field]: value || undefined };
  // An organization is more than its title, but a phone or an id is nothing without its value.
  if (value === '' && slot.field === 'value') return entries.filter((entry) => !isIn(slot, entry));
  if (own) return entries.map((entry) => (entry === own ? written : entry));
  return value === '' ? entries : [...entries, written];
}

function isIn({ marks }: Slot, entry: Entry): boolean {
  return Object.keys(marks).every((name) => entry[name] === marks[name]);
}
