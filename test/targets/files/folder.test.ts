import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { InputError, ReadError } from '../../../src/common/errors.js';
import { replaceFiles } from '../../../src/targets/files/replace-files.js';
import { scratchFolder } from '../../support/scratch.js';
import { driver, person } from '../contract.js';
import { contentsOf, FILES, filesService } from './support.js';

// Written by the first release. Never regenerate it: every later release must open it.
const VERSION_1 = fs.readFileSync(join(import.meta.dirname, 'fixtures/accounts-v1.txt'), 'utf8');

function serviceWith(files) {
  const path = scratchFolder();
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(join(path, name), text);
  return filesService({ path });
}

const inodes = (service) => FILES.map((name) => fs.statSync(service.file(name)).ino);

describe('accounts.json', () => {
  test('a version 1 file opens, gives its tables, and is written back as it was', async () => {
    const service = serviceWith({ 'accounts.json': VERSION_1 });
    const { accounts, groups } = JSON.parse(VERSION_1);
    expect(await service.read()).toMatchObject({ accounts, groups });
    await service.delete((await service.create(person('visitor')))[0]);
    const {
      relay_recipients: recipients,
      virtual_aliases: aliases,
      'accounts.json': stored,
    } = service.contents();
    expect(stored).toBe(VERSION_1);
    expect(recipients.match(/^\w+(?=@example.com OK$)/gm)).toEqual([
      'ada',
      'countess',
      'lists',
      'announce',
      'sales',
    ]);
    expect(aliases.match(/^\w.*/gm)).toEqual([
      'countess@example.com ada@example.com',
      'sales@example.com ada@example.com',
    ]);
  });

  test.each([
    ['indented', JSON.stringify(JSON.parse(VERSION_1), undefined, 2)],
    ['with a byte-order mark and CRLF', `\uFEFF${VERSION_1.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${VERSION_1}`, 'utf16le')],
    ['in Windows-1252', Buffer.from(VERSION_1, 'latin1')],
  ])('a copy saved %s reads the same, and is not rewritten for that', async (_, bytes) => {
    const service = serviceWith({ 'accounts.json': bytes });
    expect(await service.read()).toEqual(await serviceWith({ 'accounts.json': VERSION_1 }).read());
    await service.commit();
    expect(fs.readFileSync(service.file('accounts.json'))).toEqual(Buffer.from(bytes));
  });

  test('a character that straddles two chunks of a large file is read whole', async () => {
    const service = filesService();
    const givenName = '李'.repeat(100_000);
    const [id] = await service.create(person('ada', { givenName }));
    expect((await service.account(id)).givenName).toBe(givenName);
  });

  const edited = (from, to) => VERSION_1.replace(from, to);
  test.each([
    ['newer', edited('"version":1', '"version":2'), /format version 2.*Upgrade dirsync/],
    ['empty', '', /damaged/],
    ['cut off between two lines', VERSION_1.split('\n').slice(0, 3).join('\n'), /damaged/],
    ['half-merged', edited('\n', '\n<<<<<<< HEAD\n'), /damaged/],
    ['doubled', VERSION_1 + VERSION_1, /damaged/],
    ['unrelated', 'null', /"version" must be 1/],
    ['accountless', '{"version":1}', /"accounts" must be a list/],
    ['misspelt', edited('"aliases"', '"alias"'), /accounts\[0\]: unknown field "alias"/],
    ['mistyped', edited('"Ours"', 'true'), /accounts\[1\]: "suspension" must be/],
    ['ambiguous', edited('robert@', 'ada@'), /accounts\[1\].*ada@example.com.*already in use/],
    ['repetitive', edited('"id":"09e8a3b57c21d6f4"', '"id":"5b1c0e7a9d3f4a21"'), /used twice/],
    ['table-breaking', edited('robert@', 'x OK\\n@'), /not a plain, lower-case mail address/],
  ])('a %s accounts.json is refused and left as it is', async (_, text, message) => {
    const files = { 'accounts.json': text, relay_recipients: 'ada@example.com OK\n' };
    const service = serviceWith(files);
    const error = await service.commit().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ReadError);
    expect(error.message).toMatch(message);
    expect(service.contents()).toEqual(files);
  });

  test.each(FILES.slice(1))(
    'without accounts.json, a %s that has entries is not overwritten',
    async (name) => {
      const files = { [name]: '# Kept by hand\nada@example.com ada@example.org\n' };
      const service = serviceWith(files);
      await expect(service.commit()).rejects.toThrow(/no accounts.json.*move the tables away/);
      expect(service.contents()).toEqual(files);
      await serviceWith({ [name]: '# Nothing yet\n\n' }).commit();
    },
  );
});

describe('the folder', () => {
  test('a read creates nothing, not even the folder', async () => {
    const service = filesService();
    expect((await service.read()).accounts).toEqual([]);
    expect(fs.existsSync(service.path)).toBe(false);
  });

  test('only the files that change are replaced', async () => {
    const service = filesService();
    const [id] = await service.create(person('ada'));
    const before = inodes(service);
    await service.commit();
    await service.update(id, {});
    expect(inodes(service)).toEqual(before);
    await service.update(id, { givenName: 'Augusta' });
    expect(inodes(service).map((inode, index) => inode === before[index])).toEqual([false, true, true]);
  });

  test('a run with no changes mends a missing and a stale table', async () => {
    const service = filesService();
    await service.create(person('ada', { aliases: ['a@example.com'] }));
    const whole = service.contents();
    fs.rmSync(service.file('virtual_aliases'));
    fs.appendFileSync(service.file('relay_recipients'), 'leaver@example.com OK\n');
    await service.commit();
    expect(service.contents()).toEqual(whole);
  });

  test('a replaced file keeps its mode and owner, and a link stays a link', async () => {
    const service = filesService();
    await service.commit();
    const elsewhere = join(scratchFolder(), 'recipients');
    fs.renameSync(service.file('relay_recipients'), elsewhere);
    fs.symlinkSync(elsewhere, service.file('relay_recipients'));
    fs.chmodSync(elsewhere, 0o660);
    if (process.getuid() === 0) fs.chownSync(elsewhere, 1234, 5678);
    const { mode, uid, gid } = fs.statSync(elsewhere);
    await service.create(person('ada'));
    expect(fs.statSync(elsewhere)).toMatchObject({ mode, uid, gid });
    expect(fs.readFileSync(elsewhere, 'utf8')).toContain('ada@example.com OK');
  });

  test('a path that is a file, and a volume claim, each get their fix', async () => {
    const path = serviceWith({ plain: '' }).file('plain');
    await expect(filesService({ path }).read()).rejects.toThrow(/Cannot read.*names a folder/);
    const error = await driver({ target: { files: { claimName: 'tables' } } })
      .read()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/claimName.*set path/);
  });
});

describe('two runs on one folder', () => {
  test('a run never overwrites what another wrote since its read', async () => {
    const service = filesService();
    for (const name of ['first', 'second']) {
      const slow = service.run(async (target) => {
        await target.createAccount(person('slow'));
        await service.create(person(name));
      });
      await expect(slow).rejects.toMatchObject({
        fatal: true,
        message: expect.stringContaining('Another run'),
      });
    }
    expect(service.contents().relay_recipients.match(/^\w+/gm)).toEqual(['first', 'second']);
    expect(Object.keys(service.contents())).toEqual(FILES);
  });

  test('of runs that commit at the same moment, exactly those that succeed are stored', async () => {
    const service = filesService();
    const results = await Promise.allSettled(
      ['a', 'b', 'c', 'd'].map((name) => service.create(person(name))),
    );
    const stored = (await service.read()).accounts.map(({ id }) => id);
    expect(stored).toEqual(results.flatMap(({ value }) => value ?? []));
    expect(stored).not.toEqual([]);
  });

  test('without a shared lock, a writer that is overtaken after its last check still fails', async () => {
    const folder = scratchFolder();
    const write = (text, confirm) =>
      replaceFiles([{ file: join(folder, 'file'), text: () => [text] }], confirm);
    await expect(write('slow', () => write('quick', async () => undefined))).rejects.toThrow('ENOENT');
    expect(contentsOf(folder)).toEqual({ file: 'quick' });
  });
});
