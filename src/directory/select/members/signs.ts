import { attributeNamed } from '../../../model/entry/attribute-names.js';
import type { Entry } from '../../../model/entry/entry.js';

export const OBJECT_CLASS = attributeNamed('objectClass');
export const MEMBER_URL = attributeNamed('memberURL');
export const STANDARD_NAMES = ['member', 'uniqueMember', 'memberUid'];
export const STANDARD = STANDARD_NAMES.map(attributeNamed);

const GROUP_CLASS = /^groupof|group$|distributionlist$|mailinglist$/;
const PERSON_CLASS = /person$|^(user|contact|account|posixaccount)$/;

/** What a group's entry says, besides its members. */
export interface GroupSigns {
  /** In lower case, and sorted. */
  readonly classes: readonly string[];
  readonly hasUrl: boolean;
  readonly hasStandardMembers: boolean;
}

export function classesOf(entry: Entry): string[] {
  return entry
    .texts(OBJECT_CLASS)
    .map((name) => name.trim().toLowerCase())
    .sort();
}

export function signsOf(entry: Entry): GroupSigns {
  return {
    classes: classesOf(entry),
    hasUrl: entry.has(MEMBER_URL),
    hasStandardMembers: STANDARD.some((attribute) => entry.has(attribute)),
  };
}

/** For an entry that no group rule found. */
export function looksLikeGroup(signs: GroupSigns): boolean {
  if (signs.hasStandardMembers) return true;
  return !isPerson(signs) && (signs.hasUrl || signs.classes.some((name) => GROUP_CLASS.test(name)));
}

export function isPerson({ classes }: GroupSigns): boolean {
  return classes.some((name) => PERSON_CLASS.test(name));
}
