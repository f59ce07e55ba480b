import { createHash, randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../common/errors.js';

const CHUNK_LENGTH = 32 * 1024;

export interface Output {
  readonly file: string;
  /** Called once to compare, and again to write, so that the text is never whole in memory. */
  readonly text: () => Iterable<string>;
}

/** The result, or undefined if the file does not exist. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * Replaces the files that differ, in order, and returns them. All are written out before the first is put in
 * place, so a full disk changes none. `confirm` is called in between, and may throw to change nothing.
 *
 * Each writer makes its drafts, removes all others, and only then confirms. So of two that overlap, even on
 * different machines, one finds either its drafts gone or the other's files in place.
 */
export async function replaceFiles(
  outputs: readonly Output[],
  confirm: () => Promise<void>,
): Promise<string[]> {
  const suffix = randomBytes(8).toString('hex');
  const all = await Promise.all(
    outputs.map(async ({ file: name, text }) => {
      const file = (await unlessMissing(realpath(name))) ?? name;
      return { file, text, draft: draftPrefix(file) + suffix };
    }),
  );
  const changed: typeof all = [];
  try {
    await removeOtherDrafts(all); // A killed run's may take up the room that ours need.
    for (const output of all) if (!(await holds(output.file, output.text()))) changed.push(output);
    for (const { draft, file, text } of changed) await writeDraft(draft, file, text());
    await removeOtherDrafts(all);
    await confirm();
    for (const { draft, file } of changed) {
      await rename(draft, file);
      await syncFolder(dirname(file));
    }
    return changed.map(({ file }) => file);
  } catch (error) {
    await Promise.allSettled(changed.map(({ draft }) => rm(draft, { force: true })));
    throw error;
  }
}

function draftPrefix(file: string): string {
  return join(dirname(file), `.${basename(file)}.draft-`);
}

async function removeOtherDrafts(outputs: readonly { file: string; draft: string }[]): Promise<void> {
  for (const { file, draft } of outputs) {
    const paths = (await readdir(dirname(file))).map((name) => join(dirname(file), name));
    const others = paths.filter((path) => path.startsWith(draftPrefix(file)) && path !== draft);
    for (const path of others) await rm(path, { force: true });
  }
}

async function holds(file: string, text: Iterable<string>): Promise<boolean> {
  const present = await unlessMissing(digestOf(createReadStream(file)));
  return present !== undefined && present === (await digestOf(inChunks(text)));
}

async function digestOf(chunks: AsyncIterable<Buffer> | Iterable<string>): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

async function writeDraft(draft: string, file: string, text: Iterable<string>): Promise<void> {
  const old = await unlessMissing(stat(file));
  const handle = await open(draft, 'wx', old ? 0o600 : 0o644);
  try {
    if (old) {
      // Only root may give a file away, but a member of its group can still keep that. Some volumes allow neither.
      await handle
        .chown(old.uid, old.gid)
        .catch(() => handle.chown(-1, old.gid))
        .catch(() => undefined);
      await handle.chmod(old.mode & 0o777);
    }
    await writeFile(handle, inChunks(text));
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return; // Windows cannot flush a folder.
  const handle = await open(folder, 'r');
  try {
    await handle.sync();
  } catch (error) {
    if (codeOf(error) !== 'EINVAL') throw error; // Nor can some network file systems.
  } finally {
    await handle.close();
  }
}

function* inChunks(pieces: Iterable<string>): Iterable<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}
