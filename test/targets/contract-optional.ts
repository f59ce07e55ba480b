// The promises of the parts of `Target` that a target may lack.
import { expect } from 'vitest';

const SINCE = '2026-01-31T09:00:00.000Z';

/** As the history gives it back. */
const stored = (snapshot) => JSON.parse(JSON.stringify(snapshot));

export function optionalPromises(promise, values) {
  gracePromises(promise, values);
  freshReadPromises(promise, values);
  undeletionPromises(promise, values);
  groupFieldPromises(promise, values);
}

function gracePromises(promise, { person }) {
  promise(
    'the start of a grace period is stored with a suspension, outlasts other writes, and is cleared',
    async (service) => {
      const [id] = await service.create(person('ada'));
      const before = await service.account(id);
      await service.update(id, { suspension: 'Ours', unwantedSince: SINCE });
      await service.update(id, { key: 'dirsync:other' });
      expect(await service.account(id)).toMatchObject({ suspension: 'Ours', unwantedSince: SINCE });
      await service.update(id, { ...before, unwantedSince: undefined });
      expect(await service.account(id)).toEqual(before);
    },
    (can) => can.marksUnwanted,
  );
}

function freshReadPromises(promise, { person, team }) {
  promise(
    'one account is read as the whole read gives it, and as nothing once it is gone',
    async (service, can) => {
      const [boss] = await service.create(person('boss'));
      const details = can.details.includes('manager') ? { manager: boss } : undefined;
      const [id] = await service.create(person('ada', { details }));
      await service.run(async (target, { accounts }) => {
        const ada = accounts.find((account) => account.id === id);
        expect(await target.readAccount(id)).toEqual(ada);
        await service.update(id, { address: 'countess@example.com' });
        expect(await target.readAccount(id)).toEqual(await service.account(id));
        await service.delete(id);
        expect(await target.readAccount(id)).toEqual(await service.account(id));
      });
    },
    (_, target) => target.readAccount,
  );

  promise(
    'one group is read as the whole read gives it, and as nothing once it is gone',
    async (service) => {
      const [ada] = await service.create(person('ada'));
      const id = await service.createGroup(team('sales'), [{ id: ada, address: 'ada@example.com' }]);
      await service.run(async (target, { groups }) => {
        const group = groups.find((one) => one.id === id);
        expect(await target.readGroup(id)).toEqual(group);
        await target.deleteGroup(group);
        expect(await target.readGroup(id)).toBeUndefined();
      });
    },
    (can, target) => can.groups && target.readGroup,
  );

  promise('a read after writes shows them', async (service) => {
    await service.run(async (target) => {
      for (const name of ['ada', 'bob']) {
        const id = await target.createAccount(person(name));
        await target.commit?.();
        expect((await target.read()).accounts.map((account) => account.id)).toContain(id);
      }
    });
  });
}

function undeletionPromises(promise, { person, team }) {
  promise(
    'a deleted account returns from its snapshot, with the values asked for and no membership',
    async (service, can) => {
      const aliases = can.maxAliases > 0 ? ['countess@example.com'] : [];
      const [id] = await service.create(person('ada', { aliases }));
      const group =
        can.groups && (await service.createGroup(team('sales'), [{ id, address: 'ada@example.com' }]));
      const active = await service.account(id);
      if (can.suspension) await service.update(id, { suspension: 'Ours' });
      const snapshot = await service.run(async (target) =>
        stored(await target.snapshotAccount(await service.account(id))),
      );
      if (group) expect(snapshot.groups).toEqual([{ id: group, name: 'sales' }]);
      await service.delete(id);

      const newId = await service.run((target) => target.undeleteAccount(active, snapshot));
      if (can.undeletion === 'SameAccount') expect(newId).toBe(id);
      expect(await service.account(newId)).toEqual({ ...active, id: newId });
      if (group && can.deletion === 'Deletes')
        expect((await service.group(group)).members).not.toContain(newId);
    },
    (_, target) => target.snapshotAccount && target.undeleteAccount,
  );

  promise(
    'an account does not return to an address that someone else has taken',
    async (service) => {
      const ada = await service.account((await service.create(person('ada')))[0]);
      const snapshot = await service.run(async (target) => stored(await target.snapshotAccount(ada)));
      await service.delete(ada.id);
      const [heir] = await service.create(person('heir', { address: ada.address }));
      const undeletion = service.run((target) => target.undeleteAccount(ada, snapshot));
      await expect(undeletion).rejects.toMatchObject({ name: 'WriteError', fatal: false });
      expect(await service.account(heir)).toMatchObject({ key: 'dirsync:key-heir', address: ada.address });
    },
    (can, target) => can.deletion === 'Deletes' && target.snapshotAccount && target.undeleteAccount,
  );

  promise(
    'a deleted group returns from its snapshot, empty',
    async (service) => {
      const [ada] = await service.create(person('ada'));
      const group = await service.group(
        await service.createGroup(team('sales'), [{ id: ada, address: 'ada@example.com' }]),
      );
      const snapshot = await service.run(async (target) => stored(await target.snapshotGroup(group)));
      await service.run((target) => target.deleteGroup(group));
      const id = await service.run((target) => target.undeleteGroup(group, snapshot));
      expect(await service.group(id)).toEqual({ ...group, id, members: [] });
    },
    (can, target) => can.groups && target.snapshotGroup && target.undeleteGroup,
  );
}

function groupFieldPromises(promise, { person, team }) {
  const samples = ([ada, bob]) => ({
    aliases: [['deals@example.com', 'orders@example.com'], ['leads@example.com', 'orders@example.com'], []],
    description: ['Sells things', 'Sells more', ''],
    owners: [[ada], [bob], []],
    contacts: [['a@partner.example', 'b@partner.example'], ['b@partner.example', 'c@partner.example'], []],
  });
  for (const field of Object.keys(samples([]))) {
    promise(
      `a group's ${field}: set, changed and cleared, and left alone by a write without`,
      async (service) => {
        const people = [person('ada'), person('bob')];
        const ids = await service.create(...people);
        const id = await service.createGroup(
          team('sales'),
          ids.map((one, index) => ({ id: one, address: people[index].address })),
        );
        const update = (values) =>
          service.run((target, { groups }) => {
            const before = groups.find((group) => group.id === id);
            return target.updateGroup(before, {
              key: before.key,
              name: before.name,
              address: before.address,
              ...values,
            });
          });
        for (const [index, value] of samples(ids)[field].entries()) {
          await update({ [field]: value });
          await update({ name: `Sales ${index}` });
          expect(await service.group(id)).toMatchObject({
            [field]: value,
            members: expect.arrayContaining(ids),
          });
        }
      },
      (can) => can.groups && can.groupFields.includes(field),
    );
  }

  promise(
    "a group's address and its own alias trade places in one update",
    async (service) => {
      const before = await service.group(
        await service.createGroup(team('sales', { aliases: ['orders@example.com'] })),
      );
      const traded = { address: 'orders@example.com', aliases: ['sales@example.com'] };
      await service.run((target) => target.updateGroup(before, team('sales', traded)));
      expect(await service.group(before.id)).toMatchObject(traded);
    },
    (can) => can.groups && can.groupFields.includes('aliases'),
  );
}
