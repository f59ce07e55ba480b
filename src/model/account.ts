/** Optional details. In each, "" means empty, and an absent one is not managed. */
export const DETAILS = ['displayName', 'title', 'phone', 'employeeNumber', 'userName', 'manager'] as const;
export type Detail = (typeof DETAILS)[number];

/** `manager` is the id of the manager's account. */
export type Details = Readonly<Partial<Record<Detail, string>>>;

/** Who suspended an account. `Unmarked`: the target cannot tell. */
export type Suspension = 'None' | 'Ours' | 'Foreign' | 'Unmarked';

/** Everything that dirsync manages of an account. */
export interface AccountValues {
  /** As stored, prefix included. */
  readonly key: string | undefined;
  /** From `normaliseAddress`. */
  readonly address: string;
  /** From `toAliases`. */
  readonly aliases: readonly string[];
  /** Those of the aliases that are mailing lists, on a target that `marksListAliases`. */
  readonly listAliases?: readonly string[];
  /** From `normaliseOrg`. */
  readonly org: string;
  readonly givenName: string;
  readonly familyName: string;
  readonly suspension: Suspension;
  readonly details?: Details;
}

/** An account on the target. */
export interface Account extends AccountValues {
  readonly id: string;
  /** Never removed or suspended. */
  readonly isAdmin?: boolean;
}

export interface GroupValues {
  /** As stored, prefix included. */
  readonly key: string | undefined;
  readonly name: string;
  readonly address: string | undefined;
}

/** A group on the target. */
export interface Group extends GroupValues {
  readonly id: string;
  /** Ids of its direct members. Those that are not accounts of the target are left alone. */
  readonly members: readonly string[];
  /** Further addresses that the group occupies. They are not managed. */
  readonly aliases?: readonly string[];
}
