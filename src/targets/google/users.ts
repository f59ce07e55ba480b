import { createHash, randomBytes } from 'node:crypto';
import { WriteError } from '../../common/errors.js';
import type { Account, AccountValues } from '../../model/account.js';
import { normaliseAddress } from '../../model/address.js';
import { Aliases } from './aliases.js';
import { refusal, resourceOf, route, type Api } from './api.js';
import { createOnce } from './create.js';
import type { Recent } from './recent.js';
import { MAX_ALIASES } from './rules.js';
import { changedFields, changedSlots, keyOf, listsWith, suspensionOf, type User } from './user-resource.js';

/** Google allows ten creations a second. */
const CREATION_GAP_MS = 105;

export class UserWriter {
  private readonly aliases: Aliases;
  private readonly creationTurn: () => Promise<void>;

  constructor(
    private readonly api: Api,
    private readonly recent: Recent,
  ) {
    this.aliases = new Aliases(api, recent, 'users');
    this.creationTurn = api.turns(CREATION_GAP_MS);
  }

  /** The key goes in with the user, so the next run finds it and adds whichever aliases are missing. */
  async create(values: AccountValues): Promise<string> {
    await this.creationTurn();
    const suspended = values.suspension !== 'None';
    const slots = {
      ...changedSlots(undefined, values),
      ...(suspended && { suspendedAt: new Date().toISOString() }),
    };
    const { id } = await createOnce<User>(this.api, this.recent, {
      kind: 'user',
      address: values.address,
      key: values.key,
      needs: [`/${values.org}`],
      body: { ...changedFields(undefined, values), ...listsWith({}, slots), suspended, ...unknownPassword() },
      identify: (user) => ({ key: keyOf(user), address: normaliseAddress(user.primaryEmail) }),
    });
    await this.addAliases(id, values.aliases);
    return id;
  }

  /** Aliases go first and come last, which keeps within their cap and frees one that becomes the address. */
  async update(before: Account, after: AccountValues): Promise<void> {
    const { id } = before;
    const renamed = before.address !== after.address;
    const body = { ...changedFields(before, after), ...(await this.changedLists(before, after)) };

    // A rename turns the old address into an alias, which needs room.
    const room = renamed ? MAX_ALIASES - 1 : Infinity;
    const kept = before.aliases.filter((alias) => after.aliases.includes(alias)).slice(0, room);
    for (const alias of before.aliases) if (!kept.includes(alias)) await this.aliases.remove(id, alias);

    if (Object.keys(body).length > 0) {
      const unsettled = this.recent.unsettled({ needs: [id, `/${after.org}`], takes: after.address });
      const response = await this.api.call({ method: 'PUT', path: route`/users/${id}`, body, unsettled });
      resourceOf('user', `update ${before.address}`, response);
    }
    if (renamed) {
      this.recent.noteMade(before.address, after.address);
      if (!after.aliases.includes(before.address)) await this.aliases.remove(id, before.address);
    }
    await this.addAliases(
      id,
      after.aliases.filter((alias) => alias !== before.address && !kept.includes(alias)),
    );
  }

  async delete({ id, address, aliases }: Account): Promise<void> {
    const response = await this.api.call({ method: 'DELETE', path: route`/users/${id}` });
    if (!response.ok && response.status !== 404) throw refusal(`delete ${address}`, response);
    this.recent.noteFreed(address, ...aliases);
  }

  /** Lists are replaced whole, so they are read just before, and with them who suspended the account. */
  private async changedLists(before: Account, after: AccountValues): Promise<object> {
    const slots = changedSlots(before, after);
    const suspended = after.suspension !== 'None';
    const suspensionChanges = suspended !== (before.suspension !== 'None');
    if (!suspensionChanges && Object.keys(slots).length === 0) return {};

    const unsettled = this.recent.unsettled({ needs: [before.id] });
    const response = await this.api.call({ method: 'GET', path: route`/users/${before.id}`, unsettled });
    const user = resourceOf<User>('user', `read ${before.address}`, response);
    if (!suspensionChanges) return listsWith(user, slots);
    if (suspensionOf(user) !== 'Foreign') {
      const suspendedAt = suspended ? new Date().toISOString() : '';
      return { ...listsWith(user, { ...slots, suspendedAt }), suspended };
    }
    if (suspended) return listsWith(user, slots);
    throw new WriteError(`${before.address} was suspended by someone else. Lift that in the Admin console.`);
  }

  /** One at a time, since Google refuses overlapping writes to a user; one refused alias spares the rest. */
  private async addAliases(id: string, aliases: readonly string[]): Promise<void> {
    let refused: WriteError | undefined;
    for (const alias of aliases) {
      try {
        await this.aliases.add(id, alias);
      } catch (error) {
        if (!(error instanceof WriteError) || error.fatal) throw error;
        refused ??= error;
      }
    }
    if (refused) throw new WriteError(`The account was written, but ${refused.message}`);
  }
}

/** Only the hash leaves this function, so no log or echo can ever show the password. */
function unknownPassword(): object {
  const password = createHash('sha1').update(randomBytes(32).toString('base64')).digest('hex');
  return { password, hashFunction: 'SHA-1', changePasswordAtNextLogin: true };
}
