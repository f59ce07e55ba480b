import { compareText } from '../../common/text.js';
import type { RunContext } from '../../config/context.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { ServerType } from '../../model/server-type.js';
import type { Wanted } from '../../model/wanted.js';
import type { DirectoryReader } from '../reader.js';
import { compileGroups, type GroupSelection, readGroups } from './groups.js';
import { compileLists, type ListSelection, readLists } from './lists.js';
import { Membership } from './membership.js';
import { Pass } from './pass.js';
import { compileUsers, UserCollector, type UserSelection } from './users.js';

/** The manifest's rules, attributes and exclusions, parsed. */
export interface Selection {
  readonly serverType: ServerType;
  readonly users: UserSelection;
  readonly lists: ListSelection;
  readonly groups: GroupSelection;
}

/** Throws InputError. */
export function compileSelection(spec: Spec): Selection {
  return {
    serverType: spec.source.serverType,
    users: compileUsers(spec),
    lists: compileLists(spec),
    groups: compileGroups(spec),
  };
}

/** Reads in order of precedence: a group is not a list, and a list is not a user. */
export async function readWanted(
  selection: Selection,
  reader: DirectoryReader,
  context: RunContext,
): Promise<Wanted> {
  const pass = new Pass(reader, selection.serverType, context);
  const membership =
    selection.groups.rules.length > 0
      ? new Membership(selection.serverType, selection.groups.excludesMember, pass)
      : undefined;
  const groups = membership ? await readGroups(selection.groups, pass, membership) : [];
  const lists = await readLists(selection.lists, pass, new Set(groups.map(({ identity }) => identity)));
  const accounts = await new UserCollector(selection.users, pass, lists.identities, membership).collect();
  return {
    accounts,
    listOwners: lists.owners,
    groups: (await membership?.resolve(groups)) ?? [],
    leftOutUsers: pass.leftOutUsers,
    leftOutGroups: pass.leftOutGroups,
    nextExpiry: pass.nextExpiry,
    problems: pass.problems.sort((a, b) => compareText(a.message, b.message)),
    skipped: pass.skipped,
  };
}
