import { WriteError } from '../../common/errors.js';
import type { Group, GroupValues } from '../../model/account.js';
import { normaliseAddress } from '../../model/address.js';
import type { Member } from '../target.js';
import { Aliases } from './aliases.js';
import { isDuplicate, refusal, resourceOf, route, type Api } from './api.js';
import { createOnce } from './create.js';
import { aliasesOf, externalIdsWith, groupKeyOf, type GroupResource } from './group-resource.js';
import type { Recent } from './recent.js';

export class GroupWriter {
  private readonly aliases: Aliases;

  constructor(
    private readonly api: Api,
    private readonly recent: Recent,
  ) {
    this.aliases = new Aliases(api, recent, 'groups');
  }

  async create(values: GroupValues): Promise<string> {
    const { key, name } = values;
    const address = requiredAddress(values);
    const { id } = await createOnce<GroupResource>(this.api, this.recent, {
      kind: 'group',
      address,
      key,
      body: { email: address, name, externalIds: externalIdsWith([], key) },
      identify: (group) => ({ key: groupKeyOf(group), address: normaliseAddress(group.email) }),
    });
    return id;
  }

  async update(before: Group, after: GroupValues): Promise<void> {
    const { id } = before;
    const [from, email] = [requiredAddress(before), requiredAddress(after)];
    const group = await this.send('GET', before);
    const externalIds = externalIdsWith(group.externalIds, after.key);
    if (from === email) {
      await this.send('PATCH', before, { name: after.name, externalIds });
      return;
    }
    if (aliasesOf(group).includes(email)) await this.aliases.remove(id, email);
    const marked = externalIdsWith(group.externalIds, after.key, from);
    await this.send('PATCH', before, { email, name: after.name, externalIds: marked });
    this.recent.noteMade(from);
    await this.aliases.remove(id, from);
    await this.send('PATCH', before, { externalIds });
  }

  /** Never writes a role: an owner who stays a member stays an owner. */
  async changeMembers(id: string, add: readonly Member[], remove: readonly Member[]): Promise<void> {
    const changes = [
      ...add.map((member) => this.addMember(id, member)),
      ...remove.map((member) => this.removeMember(id, member)),
    ];
    await Promise.allSettled(changes); // So that none is still in flight when an error is reported.
    await Promise.all(changes);
  }

  async delete({ id, name, address, aliases = [] }: Group): Promise<void> {
    const response = await this.api.call({ method: 'DELETE', path: route`/groups/${id}` });
    if (!response.ok && response.status !== 404) throw refusal(`delete the group ${name}`, response);
    this.recent.noteFreed(address ?? '', ...aliases);
  }

  private async send(
    method: 'GET' | 'PATCH',
    { id, name }: Group,
    body?: Partial<GroupResource>,
  ): Promise<GroupResource> {
    const unsettled = this.recent.unsettled({ needs: [id], takes: body?.email });
    const response = await this.api.call({ method, path: route`/groups/${id}`, body, unsettled });
    return resourceOf('group', `update the group ${name}`, response);
  }

  private async addMember(groupId: string, { id, address }: Member): Promise<void> {
    const response = await this.api.call({
      method: 'POST',
      path: route`/groups/${groupId}/members`,
      body: { email: address },
      unsettled: this.recent.unsettled({ needs: [groupId, id, address] }),
    });
    if (isDuplicate(response)) return;
    const added = resourceOf<{ id?: string }>('member', `add the member ${address}`, response);
    if (added.id === undefined || added.id === id) return;
    // Members are added by address, and just after a swap Google may still take it for its last holder's.
    await this.removeMember(groupId, { id: added.id, address });
    throw new WriteError(
      `Google still takes ${address} for another account's address. The next run tries again.`,
    );
  }

  private async removeMember(groupId: string, { id, address }: Member): Promise<void> {
    const response = await this.api.call({ method: 'DELETE', path: route`/groups/${groupId}/members/${id}` });
    if (!response.ok && response.status !== 404) throw refusal(`remove the member ${address}`, response);
  }
}

function requiredAddress({ name, address }: GroupValues): string {
  if (address !== undefined) return address;
  throw new WriteError(`The group ${name} has no address, and Google requires one.`);
}
