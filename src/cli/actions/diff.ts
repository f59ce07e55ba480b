import { messageOf, ReadError } from '../../common/errors.js';
import { openDirectory } from '../../directory/open.js';
import { compareVersions, type Version } from '../../inspect/diff.js';
import { type ComparisonFormat, renderComparison } from '../../report/comparison.js';
import type { ManifestOptions } from '../manifest-options.js';
import { writeAll } from '../output.js';
import { openSession } from '../session.js';

export interface DiffFlags extends Omit<ManifestOptions, 'config'> {
  readonly format: ComparisonFormat;
}

export async function diff(beforeFile: string, afterFile: string, flags: DiffFlags): Promise<void> {
  const readBefore = await prepare(beforeFile, flags);
  const readAfter = await prepare(afterFile, flags);
  // One after the other, so that a wrong password is tried once.
  const comparison = compareVersions(await readBefore(), await readAfter());
  await writeAll(process.stdout, renderComparison(comparison, flags.format));
}

/** Checks a manifest and its references, and returns how to read its directory. */
async function prepare(config: string, flags: DiffFlags): Promise<() => Promise<Version>> {
  const session = await openSession({ ...flags, config });
  const { spec } = session.manifest;
  const directory = await openDirectory(spec, session.context);
  return async () => {
    try {
      return { spec, wanted: await directory.read() };
    } catch (error) {
      throw new ReadError(`The directory of ${config} could not be read in full. ${messageOf(error)}`);
    } finally {
      await session.close();
    }
  };
}
