import { ReadError } from '../../common/errors.js';
import type { Group } from '../../model/account.js';
import { readList, readOne, type Service } from './reader.js';
import { asResources, asText, equalsFilter, type Resource } from './resource.js';

/** Reads the members of groups, and remembers them through the writes that follow. */
export class Members {
  /** Someone in many groups is held as one string. */
  private readonly ids = new Map<string, string>();
  /** By group id. A list becomes a set only when it is asked about. */
  private readonly known = new Map<string, readonly string[] | Set<string>>();

  constructor(private readonly service: Service) {}

  note(groups: readonly Pick<Group, 'id' | 'members'>[]): void {
    for (const { id, members } of groups) this.known.set(id, members);
    this.ids.clear();
  }

  /** As last known. The caller keeps it current. */
  of(groupId: string): Set<string> {
    const members = this.known.get(groupId);
    if (members instanceof Set) return members;
    const set = new Set(members);
    this.known.set(groupId, set);
    return set;
  }

  async read(groupId: string): Promise<string[]> {
    if (this.service.profile.readMembers === 'UserFilter') {
      const filter = equalsFilter('groups.value', groupId);
      return readList(this.service, '/Users', {
        attributes: ['id'],
        filter,
        reduce: (_, user) => this.shared(user),
      });
    }
    const group = await readOne(this.service, '/Groups', groupId, ['id', 'members']);
    if (group && asText(group.id) === groupId) return this.shownIn(group) ?? [];
    throw new MissingGroup('A group could not be read by its id. Run again: it may just have been deleted.');
  }

  /** A PUT without them would empty the group, and some services show them only when asked. */
  async forPut(group: Resource): Promise<readonly Resource[]> {
    const shown = asResources(group.members);
    return shown.length > 0 ? shown : (await this.read(asText(group.id))).map((value) => ({ value }));
  }

  shownIn({ members }: Resource): string[] | undefined {
    if (!Array.isArray(members)) return undefined;
    return [...new Set(asResources(members).map(({ value }) => this.shared(asText(value))))];
  }

  private shared(id: string): string {
    const known = this.ids.get(id);
    if (known === undefined) this.ids.set(id, id);
    return known ?? id;
  }
}

export class MissingGroup extends ReadError {}
