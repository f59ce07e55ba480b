// A group that shows no members may be empty, or may keep them where dirsync does not look.
import { attributeNamed } from '../../../model/entry/attribute-names.js';
import type { Entry } from '../../../model/entry/entry.js';

export const OBJECT_CLASS = attributeNamed('objectClass');
export const MEMBER_URL = attributeNamed('memberURL');
export const MEMBER_OF = attributeNamed('memberOf');
export const STANDARD_NAMES = ['member', 'uniqueMember', 'memberUid'];
export const STANDARD = STANDARD_NAMES.map(attributeNamed);

const STANDARD_CLASSES = ['group', 'groupofnames', 'groupofuniquenames', 'posixgroup'];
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

/** What the rest of the directory says. */
export interface Evidence {
  /** A user's memberOf, which the manifest does not map, names the group. */
  readonly isNamedByUser: boolean;
  /** The manifest maps memberOf, and no entry shows it. */
  readonly lacksMemberOf: boolean;
  /** The manifest maps the members, and another group with the same classes shows some. */
  readonly hasReadableTwin: boolean;
}

/** Why a group that shows no members cannot be taken for empty, with the fix. */
export function whyUnknown(
  { classes, hasUrl, hasStandardMembers }: GroupSigns,
  evidence: Evidence,
): string | undefined {
  if (hasUrl) return 'It names its members by memberURL. Add memberURL to groups.attributes.members.';
  if (evidence.isNamedByUser) {
    return "It shows no members, but a user's memberOf names it. Check the read rights, or add memberOf to groups.attributes.members.";
  }
  if (evidence.lacksMemberOf && hasStandardMembers) {
    return 'It lists members, but no user shows memberOf. Check the read rights, or name its own attribute in groups.attributes.members.';
  }
  if (evidence.hasReadableTwin || classes.some((name) => STANDARD_CLASSES.includes(name))) return undefined;
  return 'It shows no members, and is of no class that is known to be empty then. Check the read rights, and that groups.attributes.members names the attribute that holds them.';
}
