import type { Account, AccountValues, Detail, Group, GroupValues } from '../model/account.js';

/** What a target can hold. The planner asks for nothing else, and reports once what it had to leave out. */
export interface Capabilities {
  /** The most aliases on one account: 0 for none, Infinity for any number. */
  readonly maxAliases: number;
  /** Whether it stores `listAliases`. */
  readonly marksListAliases: boolean;
  /** Whether it stores given and family names. */
  readonly names: boolean;
  /** A `Label` is any text; an org in a `Tree` must exist before it is used. */
  readonly orgs: 'None' | 'Label' | 'Tree';
  readonly suspension: boolean;
  /** `Deactivates`: a deleted account stays in the list, suspended, so it is not deleted again. */
  readonly deletion: 'Deletes' | 'Deactivates';
  readonly details: readonly Detail[];
  readonly groups: boolean;
  /** Group addresses share one space with the addresses and aliases of accounts. */
  readonly groupAddresses: 'None' | 'Optional' | 'Required';
  /** The most membership changes that one `changeMembers` call is given. */
  readonly memberChunk: number;
}

/** The whole target, with the rules that its values follow. The functions are pure. */
export interface TargetState {
  readonly capabilities: Capabilities;
  readonly accounts: readonly Account[];
  /**
   * Empty unless the spec has group rules, or groups can occupy an address that an account might want.
   * Members are needed only when it has group rules, and then in full.
   */
  readonly groups: readonly Group[];
  /** Every org but the root, where orgs are a `Tree`. The planner matches them without regard to case. */
  readonly orgs: readonly string[];
  /** Why the target would refuse this address or alias, such as a domain that it does not own. */
  readonly refuseAddress?: (address: string) => string | undefined;
  /** The values as the target would store them, so that none is updated for ever. Keeps key and addresses. */
  readonly normalise?: (values: AccountValues) => AccountValues;
  readonly normaliseGroup?: (values: GroupValues) => GroupValues;
}

export interface Member {
  readonly id: string;
  readonly address: string;
}

/**
 * A service that holds accounts. `read` comes first; the writes then overlap, but never two on one account
 * or group, and never before the address that they need is free.
 *
 * `read` throws ReadError unless it is sure that it saw everything. A write retries what is worth retrying,
 * then throws WriteError with the service's own words. A write that takes several requests orders them so
 * that the next run can finish it from any point.
 */
export interface Target {
  /** Names this target in reports and approval digests. Stable, and holds no secret. */
  readonly identity: string;
  /** The most writes to keep in flight. Read after `read`. */
  readonly concurrency: number;

  read(): Promise<TargetState>;

  /** The parent exists. */
  createOrg(org: string): Promise<void>;
  /** Returns the new id. Never makes a duplicate, even when an answer is lost. */
  createAccount(values: AccountValues): Promise<string>;
  /** Writes what differs, and leaves the account with exactly the aliases in `after`. */
  updateAccount(before: Account, after: AccountValues): Promise<void>;
  /** An account that is already gone is a success. Its memberships go with it. */
  deleteAccount(account: Account): Promise<void>;

  /** Creates it empty, and returns the new id. */
  createGroup(values: GroupValues): Promise<string>;
  updateGroup(before: Group, after: GroupValues): Promise<void>;
  changeMembers(groupId: string, add: readonly Member[], remove: readonly Member[]): Promise<void>;
  deleteGroup(group: Group): Promise<void>;

  /**
   * For services that drop values silently. Called once in a run, after an account write and before the
   * rest: reads it back, and throws a fatal WriteError that names the setting to mend if it did not stick.
   */
  confirm?(id: string, written: AccountValues): Promise<void>;
  /**
   * For targets that hold writes in memory. Called at the end of every applying run that was not blocked,
   * even one with no changes. If it throws, no change counts as made.
   */
  commit?(): Promise<void>;
  /** Always called, whatever happened. */
  close(): Promise<void>;
}
