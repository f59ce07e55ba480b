import { createHash, randomBytes } from 'node:crypto';
import { WriteError } from '../../common/errors.js';
import type { Account, AccountValues } from '../../model/account.js';
import { Aliases } from './aliases.js';
import { afterCreating, Refusal, resourceOf, tryEach, withAdvice } from './answers.js';
import { route, type Api } from './api.js';
import { createOnce } from './create.js';
import { MAX_ALIASES } from './rules.js';
import { UserChange } from './user-change.js';
import { writeUser } from './user-check.js';
import type { Edit } from './user-details.js';
import type { UserReader } from './user-reader.js';
import { addressOf, keyOf, type User } from './user-resource.js';

/** Google allows ten creations a second. */
const CREATION_GAP_MS = 105;

export class UserWriter {
  private readonly aliases: Aliases;
  private readonly creationTurn: () => Promise<void>;

  constructor(
    private readonly api: Api,
    private readonly reader: UserReader,
  ) {
    this.aliases = new Aliases(api, 'user');
    this.creationTurn = api.turns(CREATION_GAP_MS);
  }

  /** The key goes in with the user, so the next run finds it and adds whichever aliases are missing. */
  async create(values: AccountValues): Promise<string> {
    const { address, key, org } = values;
    const change = new UserChange(undefined);
    change.setValues(undefined, values);
    change.setDetails(this.reader.details, await this.editsOf(undefined, values), values);
    const { id } = await this.write(`create ${address}`, change, async () => {
      await this.creationTurn();
      return createOnce<User>(this.api, {
        kind: 'user',
        address,
        key,
        needs: [`/${org}`],
        body: { ...change.body, ...unknownPassword() },
        identify: (user) => ({ key: keyOf(user), address: addressOf(user) }),
      });
    });
    this.reader.managers?.note({ ...values, id });
    return afterCreating(id, () => this.addAliases(id, values.aliases));
  }

  async update(before: Account, after: AccountValues): Promise<void> {
    try {
      await this.updateInOrder(before, after);
    } catch (error) {
      if (
        !(error instanceof Refusal) ||
        error.status !== 403 ||
        !before.roles ||
        error.fatal ||
        error.options.isOutage
      )
        throw error;
      const advice =
        'Only a super administrator may change an administrator. Make the change in the Admin console, or protect the account with target.exclusions.';
      throw new WriteError(withAdvice(error.message, advice));
    }
  }

  async delete({ id, address, aliases }: Account): Promise<void> {
    await this.api.delete('user', id, `delete ${address}`);
    this.api.recent.noteFreed(address, ...aliases);
  }

  /** One update, of what the change holds. */
  async put({ id, address }: Account, change: UserChange): Promise<void> {
    const { primaryEmail, orgUnitPath } = change.body as Partial<User>;
    const what = `update ${address}`;
    const unsettled = this.api.recent.unsettled({ needs: [id, orgUnitPath ?? id], takes: primaryEmail });
    const send = async (body: object): Promise<User> =>
      resourceOf(
        'user',
        what,
        await this.api.call({ method: 'PUT', path: route`/users/${id}`, body, unsettled }),
      );
    await this.write(what, change, async () => {
      try {
        return await send(change.body);
      } catch (error) {
        // The list that holds our marker may be full. Access ends all the same.
        if (!(error instanceof Refusal) || error.status !== 400 || change.body.suspended !== true)
          throw error;
        await send({ suspended: true });
        const advice = 'The account was suspended without the mark that lets dirsync restore it.';
        throw new WriteError(withAdvice(error.message, advice));
      }
    });
    if ('externalIds' in change.body) this.api.recent.noteUpdated(id);
  }

  /** Aliases go first and come last, which keeps within their cap and frees one that becomes the address. */
  private async updateInOrder(before: Account, after: AccountValues): Promise<void> {
    const { id } = before;
    const renamed = before.address !== after.address;
    const edits = await this.editsOf(before, after);
    const change = new UserChange(
      UserChange.needsUser(before, after, edits) ? await this.reader.get(before) : undefined,
    );
    change.setValues(before, after);
    change.setDetails(this.reader.details, edits, after);

    // A rename turns the old address into an alias, which needs room.
    const room = renamed ? MAX_ALIASES - 1 : Infinity;
    const kept = before.aliases.filter((alias) => after.aliases.includes(alias)).slice(0, room);
    for (const alias of before.aliases) if (!kept.includes(alias)) await this.aliases.remove(id, alias);

    if (change.parts.length > 0) await this.put(before, change);
    this.reader.managers?.note({ ...after, id });
    if (renamed) {
      this.api.recent.noteMade(before.address, after.address);
      if (!after.aliases.includes(before.address)) await this.aliases.remove(id, before.address);
    }
    await this.addAliases(
      id,
      after.aliases.filter((alias) => alias !== before.address && !kept.includes(alias)),
    );
  }

  private write(what: string, { parts }: UserChange, send: () => Promise<User>): Promise<User> {
    return writeUser(this.api, this.reader.details, {
      what,
      parts,
      send,
      find: (id) => this.reader.find(id),
    });
  }

  private async editsOf(before: AccountValues | undefined, after: AccountValues): Promise<Edit[]> {
    const { details, managers } = this.reader;
    const edits = details.edits(before, after);
    const manager = after.details?.manager;
    const edit = edits.find(({ field }) => field.name === 'manager');
    if (managers && manager && edit)
      edits[edits.indexOf(edit)] = { ...edit, value: await managers.addressOf(manager) };
    return edits;
  }

  /** One at a time, since Google refuses overlapping writes to a user. */
  private async addAliases(id: string, aliases: readonly string[]): Promise<void> {
    try {
      await tryEach(aliases.map((alias) => () => this.aliases.add(id, alias)));
    } catch (error) {
      if (!(error instanceof WriteError)) throw error;
      const status = error instanceof Refusal ? error.status : 0;
      throw new Refusal(`The account was written, but ${error.message}`, status, error.options);
    }
  }
}

/** Only the hash leaves this function, so no log or echo can ever show the password. */
function unknownPassword(): object {
  const password = createHash('sha1').update(randomBytes(32).toString('base64')).digest('hex');
  return { password, hashFunction: 'SHA-1', changePasswordAtNextLogin: true };
}
