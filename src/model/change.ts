export const CHANGE_KINDS = [
  'create',
  'delete',
  'suspend',
  'restore',
  'rename',
  'move',
  'update',
  'addAlias',
  'removeAlias',
  'relink',
  'createOrg',
  'createGroup',
  'updateGroup',
  'deleteGroup',
  'addMember',
  'removeMember',
] as const;

export type ChangeKind = (typeof CHANGE_KINDS)[number];
export type ChangeCounts = Record<ChangeKind, number>;

/**
 * One line of a plan, as people read it.
 *
 * | kind                    | fields                                                       |
 * | ----------------------- | ------------------------------------------------------------ |
 * | create                  | address, givenName, familyName, org?, aliases?               |
 * | delete, suspend         | address, org?, reason                                        |
 * | restore                 | address                                                      |
 * | rename                  | address (the new one), from                                  |
 * | move, relink            | address, from, to (orgs; keys)                               |
 * | update                  | address, fields                                              |
 * | addAlias, removeAlias   | address, alias                                               |
 * | createOrg               | org                                                          |
 * | createGroup, deleteGroup| group, address?                                              |
 * | updateGroup             | group, address?, fields                                      |
 * | addMember, removeMember | group, address (the member's)                                |
 */
export interface Change {
  readonly kind: ChangeKind;
  readonly address?: string;
  readonly from?: string;
  readonly to?: string;
  readonly alias?: string;
  readonly aliases?: readonly string[];
  readonly org?: string;
  readonly givenName?: string;
  readonly familyName?: string;
  readonly group?: string;
  readonly reason?: 'NotWanted' | 'Disabled' | 'Replaced';
  readonly fields?: readonly FieldChange[];
  /** Set only in an applied run, on a change that was not made. */
  readonly result?: 'Failed' | 'NotTried';
}

export interface FieldChange {
  readonly field: string;
  readonly from: string;
  readonly to: string;
}

export function countChanges(changes: Iterable<Change>): ChangeCounts {
  const counts = Object.fromEntries(CHANGE_KINDS.map((kind) => [kind, 0])) as ChangeCounts;
  for (const { kind } of changes) counts[kind]++;
  return counts;
}

export function totalOf(counts: ChangeCounts): number {
  return CHANGE_KINDS.reduce((sum, kind) => sum + counts[kind], 0);
}
