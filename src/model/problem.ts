export type ProblemCode =
  // An entry by itself.
  | 'NoAddress'
  | 'MalformedAddress'
  | 'MalformedAlias'
  | 'MalformedEntry'
  | 'UserIsList'
  // Entries against each other.
  | 'DuplicateAddress'
  | 'DuplicateAlias'
  | 'DuplicateKey'
  | 'DuplicateUserName'
  | 'DuplicateGroup'
  // An entry against the target.
  | 'KeyChanged'
  | 'KeyMissing'
  | 'ForeignKey'
  | 'NotAdopted'
  | 'AddressInUse'
  | 'AddressRefused'
  | 'ListOwner'
  | 'OrgMissing'
  | 'TooManyAliases'
  | 'Administrator'
  | 'Unsupported'
  // The run.
  | 'ReadFailed'
  | 'WriteFailed'
  | 'RunStopped'
  | 'NotificationFailed';

/** Something that was held back or went wrong. The message stands alone, and gives the cause and the fix. */
export interface Problem {
  readonly code: ProblemCode;
  readonly message: string;
  readonly address?: string;
  readonly dn?: string;
  /** Set where one message stands for several held entries. */
  readonly addresses?: readonly string[];
}
