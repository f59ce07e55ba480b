import type { Account, AccountValues, Group, GroupValues } from '../model/account.js';
import type { Change } from '../model/change.js';
import type { Member } from '../targets/target.js';

/** One call of a Target. The `id` of a create is a placeholder, by which later writes refer to it. */
export type Write =
  | { readonly action: 'createOrg'; readonly org: string }
  | { readonly action: 'createAccount'; readonly id: string; readonly after: AccountValues }
  | { readonly action: 'updateAccount'; readonly before: Account; readonly after: AccountValues }
  | { readonly action: 'deleteAccount'; readonly before: Account }
  | { readonly action: 'createGroup'; readonly id: string; readonly after: GroupValues }
  | { readonly action: 'updateGroup'; readonly before: Group; readonly after: GroupValues }
  | { readonly action: 'deleteGroup'; readonly before: Group }
  | MemberWrite;

/** Its step has one change for each of `members`, in the same order, which says whether to add or remove. */
export interface MemberWrite {
  readonly action: 'changeMembers';
  readonly group: GroupValues & { readonly id: string };
  readonly members: readonly Member[];
}

export interface Step<W extends Write = Write> {
  readonly write: W;
  /** What this write does, as the report lists it. */
  readonly changes: readonly Change[];
  /** Earlier steps that must succeed first. */
  readonly dependsOn: readonly Step[];
  /** Set on a move to a temporary address: the write that takes it back if the swap cannot go on. */
  readonly undo?: Write;
}

export const NO_STEPS: readonly Step[] = Object.freeze([]);

const PLACEHOLDER = '\0';

export function placeholderId(serial: number): string {
  return PLACEHOLDER + serial;
}

export function isPlaceholder(id: string): boolean {
  return id.startsWith(PLACEHOLDER);
}
