import { ReadError, WriteError } from '../../common/errors.js';
import type { Group, GroupValues } from '../../model/account.js';
import { applyEdits, type Edit, type PatchOperation, toOperation } from './edit.js';
import { override } from './profiles.js';
import { readList, readOne, type Service } from './reader.js';
import { asResources, asText, equalsFilter, GROUP_SCHEMA, type Resource } from './resource.js';
import { BadRequestError, type ResourceWriter } from './writer.js';

/** A page of groups holds all their members. */
const GROUPS_IN_A_PAGE = 100;
const MEMBER_READS_IN_FLIGHT = 8;
/** Removals times members in a first request, which scim2-server gets through in a few seconds. */
const REMOVAL_WORK = 100_000;
const QUICK_MS = 1000;

export class Groups {
  /** Someone in many groups is held as one string. */
  private readonly memberIds = new Map<string, string>();
  /** By group id. */
  private readonly removalsPerRequest = new Map<string, number>();
  private keyCheck: Promise<void> | undefined;

  constructor(
    private readonly service: Service,
    private readonly writer: ResourceWriter,
  ) {}

  async read(): Promise<Group[]> {
    const { readMembers, groupKeys } = this.service.profile;
    const groups = await readList(this.service, '/Groups', {
      attributes: ['id', 'displayName', 'externalId', ...(readMembers === 'List' ? ['members'] : [])],
      maxPageSize: GROUPS_IN_A_PAGE,
      reduce: (group, id) => ({
        id,
        key: (groupKeys && asText(group.externalId)) || undefined,
        name: asText(group.displayName),
        address: undefined,
        members: readMembers === 'List' ? this.membersIn(group) : undefined,
      }),
    });
    // A group that is listed without members may be empty, or the list may leave them out.
    const unread = groups.filter(({ members }) => members === undefined).values();
    const readUnread = async (): Promise<void> => {
      for (const group of unread) group.members = await this.readMembers(group.id);
    };
    await Promise.all(Array.from({ length: MEMBER_READS_IN_FLIGHT }, readUnread));
    this.memberIds.clear();
    for (const { id, members = [] } of groups)
      this.removalsPerRequest.set(id, Math.ceil(REMOVAL_WORK / members.length));
    return groups as Group[];
  }

  async create({ name, key }: GroupValues): Promise<string> {
    const externalId = this.service.profile.groupKeys ? key : undefined;
    const id = await this.writer.create(
      '/Groups',
      { schemas: [GROUP_SCHEMA], displayName: name, externalId },
      'displayName',
    );
    if (externalId !== undefined) await (this.keyCheck ??= this.checkKey(id, externalId));
    return id;
  }

  async update(before: Group, after: GroupValues): Promise<void> {
    const edits: Edit[] = [];
    const relinked = this.service.profile.groupKeys && after.key !== before.key;
    if (after.name !== before.name) edits.push({ name: 'displayName', value: after.name });
    if (relinked) edits.push({ name: 'externalId', value: after.key });
    if (edits.length === 0) return;
    await this.writer.update('/Groups', before.id, {
      operations: edits.map(toOperation),
      revise: async (group) => applyEdits({ ...group, members: await this.membersForPut(group) }, edits),
    });
    if (relinked && after.key !== undefined) await (this.keyCheck ??= this.checkKey(before.id, after.key));
  }

  /**
   * A service may go through all members for each removal in a PATCH. So a large group's removals start
   * with a few in a request, and grow while the answers are quick.
   */
  async changeMembers(id: string, add: readonly string[], remove: readonly string[]): Promise<void> {
    let rest = remove;
    let count = this.removalsPerRequest.get(id) ?? Infinity;
    while (this.writer.patches && rest.length > count) {
      const started = performance.now();
      await this.sendMembers(id, [], rest.slice(0, count));
      rest = rest.slice(count);
      if (performance.now() - started < QUICK_MS) this.removalsPerRequest.set(id, (count *= 4));
    }
    await this.sendMembers(id, add, rest);
  }

  private async sendMembers(id: string, add: readonly string[], remove: readonly string[]): Promise<void> {
    const operations: PatchOperation[] = remove.map((member) => ({
      op: 'remove',
      path: `members[${equalsFilter('value', member)}]`,
    }));
    if (add.length > 0)
      operations.push({ op: 'add', path: 'members', value: add.map((value) => ({ value })) });
    if (operations.length === 0) return;
    const revise = async (group: Resource): Promise<Resource> => {
      const changed = new Set([...add, ...remove]);
      const kept = (await this.membersForPut(group)).filter(({ value }) => !changed.has(asText(value)));
      return { ...group, members: [...kept, ...add.map((value) => ({ value }))] };
    };
    try {
      await this.writer.update('/Groups', id, { operations, revise });
    } catch (error) {
      if (!(error instanceof BadRequestError) || remove.length === 0) throw error;
      // A strict service refuses the whole request if one of those to remove has left already.
      const present = new Set(await this.readMembers(id));
      const stillThere = remove.filter((member) => present.has(member));
      if (stillThere.length === remove.length) throw error;
      await this.sendMembers(id, add, stillThere);
    }
  }

  private async readMembers(id: string): Promise<string[]> {
    if (this.service.profile.readMembers === 'UserFilter') {
      const filter = equalsFilter('groups.value', id);
      return readList(this.service, '/Users', {
        attributes: ['id'],
        filter,
        reduce: (_, user) => this.shared(user),
      });
    }
    const group = await readOne(this.service, '/Groups', id, ['id', 'members']);
    if (group && asText(group.id) === id) return this.membersIn(group) ?? [];
    throw new ReadError(
      'A group was listed, but could not be read by its id. Run again: it may just have been deleted.',
    );
  }

  /** A PUT without them would empty the group, and some services show them only when asked. */
  private async membersForPut(group: Resource): Promise<readonly Resource[]> {
    const shown = asResources(group.members);
    return shown.length > 0 ? shown : (await this.readMembers(asText(group.id))).map((value) => ({ value }));
  }

  private membersIn({ members }: Resource): string[] | undefined {
    if (!Array.isArray(members)) return undefined;
    return [...new Set(asResources(members).map(({ value }) => this.shared(asText(value))))];
  }

  private shared(id: string): string {
    const known = this.memberIds.get(id);
    if (known === undefined) this.memberIds.set(id, id);
    return known ?? id;
  }

  private async checkKey(id: string, key: string): Promise<void> {
    const group = await readOne(this.service, '/Groups', id, ['id', 'externalId']);
    if (!group || group.externalId === key) return;
    throw new WriteError(
      "The service did not keep a group's key (externalId). " +
        `Set ${override('groupKeys')}: false to match groups by name; they are then never renamed or deleted.`,
      { fatal: true },
    );
  }
}
