import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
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
 * place, so a full disk changes none. The caller holds the folder's lock.
 */
export async function replaceFiles(outputs: readonly Output[]): Promise<string[]> {
  const drafts: { draft: string; file: string }[] = [];
  try {
    for (const output of outputs) {
      const file = (await unlessMissing(realpath(output.file))) ?? output.file;
      const draft = join(dirname(file), `.${basename(file)}.new`);
      await rm(draft, { force: true }); // Left by a run that was killed.
      if (await holds(file, output.text())) continue;
      drafts.push({ draft, file });
      await writeDraft(draft, file, output.text());
    }
    for (const { draft, file } of drafts) {
      await rename(draft, file);
      await syncFolder(dirname(file));
    }
    return drafts.map(({ file }) => file);
  } catch (error) {
    await Promise.allSettled(drafts.map(({ draft }) => rm(draft, { force: true })));
    throw error;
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
