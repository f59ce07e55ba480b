import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Tests drive the built command, so every run starts from a fresh build. */
export default function setup() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
  const scratch = mkdtempSync(join(tmpdir(), 'dirsync-'));
  chmodSync(scratch, 0o755); // Some servers drop root.
  process.env.DIRSYNC_TEST_SCRATCH = scratch;
  process.env.XDG_STATE_HOME = join(scratch, 'state');
  return () => rmSync(scratch, { recursive: true, force: true });
}
