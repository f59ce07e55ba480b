import type { RunContext } from '../../config/context.js';
import type { Account, AccountValues } from '../../model/account.js';
import { applyEdits, toOperation } from './edit.js';
import { readList, type Service } from './reader.js';
import type { Unmanaged, UserMapping } from './user-mapping.js';
import type { ResourceWriter } from './writer.js';

export class Users {
  private readonly unmanaged = new Map<string, Unmanaged>();

  constructor(
    private readonly service: Service,
    private readonly writer: ResourceWriter,
    private readonly mapping: UserMapping,
  ) {}

  read({ progress, targetTurn }: RunContext): Promise<Account[]> {
    return readList(this.service, '/Users', {
      attributes: this.mapping.attributes,
      reduce: (user, id) => this.mapping.toAccount(user, id, this.unmanaged),
      turn: targetTurn,
      onProgress: (done, total) => progress('target', done, total),
    });
  }

  create(values: AccountValues): Promise<string> {
    const findBy = this.service.profile.userName === 'Rewritten' && values.key ? 'externalId' : 'userName';
    return this.writer.create('/Users', this.mapping.toUser(values), findBy);
  }

  async update(before: Account, after: AccountValues): Promise<void> {
    const { mapping } = this;
    const { id } = before;
    const edits = mapping.edits(before, after, this.unmanaged.get(id));
    if (edits.length === 0) return;
    await this.writer.update('/Users', id, {
      operations: edits.map(toOperation),
      revise(user) {
        const fresh = new Map<string, Unmanaged>();
        mapping.toAccount(user, id, fresh);
        return applyEdits(user, mapping.edits(before, after, fresh.get(id)));
      },
    });
  }
}
