import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { styleText } from 'node:util';
import { packageFile } from '../../common/package-root.js';
import type { Outcome } from '../../model/report.js';
import { renderReport, wantsColor } from '../../report/render.js';
import { runSync } from '../../run/run.js';
import { writeAll } from '../output.js';
import { openSession } from '../session.js';

interface Scene {
  readonly title: string;
  readonly directory: string;
  readonly filter?: string;
  readonly expected: Outcome;
}

const FILTER = '(objectClass=inetOrgPerson)';
const BAD_FILTER = `(&${FILTER}(ou=Engineering))`;

const SCENES: readonly Scene[] = [
  { title: 'Monday: the first load', directory: 'monday.ldif', expected: 'Succeeded' },
  {
    title: 'Tuesday: a new hire, a rename, a move and a leaver',
    directory: 'tuesday.ldif',
    expected: 'Succeeded',
  },
  {
    title: `Wednesday: someone narrows the filter to ${BAD_FILTER}`,
    directory: 'tuesday.ldif',
    filter: BAD_FILTER,
    expected: 'Blocked',
  },
];

export async function demo({ keep }: { keep?: boolean }): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'dirsync-demo-'));
  try {
    for (const scene of SCENES) await play(scene, folder, keep ? join(folder, 'sync.yaml') : 'sync.yaml');
  } finally {
    if (!keep) rmSync(folder, { recursive: true, force: true });
  }
  const next = keep
    ? `The manifest, the directory and the Postfix tables are in ${folder}.`
    : 'Run `dirsync demo --keep` to keep these files, or `dirsync configure` to set up your own sync.';
  await writeAll(process.stdout, [
    `The limit stopped the bad filter, and nobody lost an account.\n${next}\n`,
  ]);
}

async function play(scene: Scene, folder: string, shownPath: string): Promise<void> {
  const config = join(folder, 'sync.yaml');
  const manifest = readFileSync(packageFile('demo', 'sync.yaml'), 'utf8');
  writeFileSync(
    config,
    manifest.replace(FILTER, () => scene.filter ?? FILTER),
  );
  copyFileSync(packageFile('demo', scene.directory), join(folder, 'people.ldif'));

  const session = await openSession({ config, loglevel: 'WARN' });
  const report = await runSync(session.manifest, session.context, { apply: true }).finally(() =>
    session.close(),
  );

  const color = wantsColor(process.stdout);
  const command = ['dirsync', 'sync', '-c', shownPath];
  const heading = `── ${scene.title} ──`;
  await writeAll(process.stdout, [
    `${color ? styleText('bold', heading) : heading}\n$ ${command.join(' ')} --apply\n\n`,
    ...renderReport(report, 'text', { color, command }),
    '\n',
  ]);
  if (report.outcome !== scene.expected)
    throw new Error(`The demo ended ${report.outcome}; the report above says why.`);
}
