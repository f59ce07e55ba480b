// The commands that take a saved manifest into production. Each must work as pasted into a POSIX shell.
import { shellWord } from '../common/text.js';
import { isMapping } from '../config/raw.js';
import { valueAt } from './paths.js';
import type { Machine } from './protocol.js';

export interface ClosingStep {
  readonly title: string;
  readonly help: string;
  readonly commands: readonly string[];
}

export interface FoundReference {
  readonly path: string;
  readonly place: string;
  readonly value: unknown;
}

export function referencesIn(value: unknown, path = 'spec'): FoundReference[] {
  if (!isMapping(value)) return [];
  return Object.entries(value).flatMap(([place, inner]) => {
    const isKey = place === 'secretKeyRef' || place === 'configMapKeyRef';
    const isLocal = (place === 'env' || place === 'file') && typeof inner === 'string';
    if (/\.(run|domains)$/.test(path)) return [];
    return isKey || isLocal ? [{ path, place, value: inner }] : referencesIn(inner, `${path}.${place}`);
  });
}

const textAt = (root: unknown, path: string): string => {
  const value = valueAt(root, path);
  return typeof value === 'string' ? value : '';
};
const line = (words: readonly string[]): string => words.map(shellWord).join(' ');
const folderOf = (file: string): string => file.slice(0, file.lastIndexOf('/')) || '/';
const secretsDirOf = ({ secretsDir, file }: Machine): string => secretsDir ?? `${folderOf(file)}/secrets`;

/** Where the value is kept on this machine. */
function fileOf({ place, value }: FoundReference, machine: Machine): string {
  if (place !== 'file') return `${secretsDirOf(machine)}/${textAt(value, 'name')}/${textAt(value, 'key')}`;
  const path = String(value).replace(/^~\//, () => `${machine.home}/`);
  return path.startsWith('/') ? path : `${folderOf(machine.file)}/${path}`;
}

/** Typing into `cat` keeps the value out of the shell's history. */
function secretsStep(references: readonly FoundReference[], machine: Machine): ClosingStep {
  const files = new Map(references.map((one) => [fileOf(one, machine), one.path.replace('spec.', '')]));
  return {
    title: 'Store the secrets',
    help: 'Run each by itself, paste the value, then press Enter and Ctrl+D. A file that has a value is kept.',
    commands: [...files].map(
      ([file, field]) =>
        `(umask 077; f=${shellWord(file)}; [ -s "$f" ] || { mkdir -p "\${f%/*}"; echo ${shellWord(`${field}:`)}; cat > "$f"; })`,
    ),
  };
}

/** The words of `dirsync sync` for this manifest. `name` is needed where the file holds several. */
export function syncWords(manifest: unknown, machine: Machine, name?: string): string[] {
  const hasKeys = referencesIn(valueAt(manifest, 'spec')).some(({ place }) => place.endsWith('KeyRef'));
  return [
    ...[...machine.command, 'sync', '-c', machine.file],
    ...(name === undefined ? [] : ['--name', name]),
    ...(hasKeys ? ['--secrets-dir', secretsDirOf(machine)] : []),
  ];
}

const unitWord = (word: string): string =>
  /^[\w./=:-]+$/.test(word) ? word : JSON.stringify(word).replace(/[%$]/g, '$&$&');

const writeUnit = (name: string, lines: readonly string[]): string =>
  `sudo tee ${shellWord(`/etc/systemd/system/${name}`)} >/dev/null <<'EOF'\n${lines.join('\n')}\nEOF`;

export function serverSteps(manifest: unknown, machine: Machine, name?: string): ClosingStep[] {
  const sync = syncWords(manifest, machine, name);
  const unit = `dirsync-${textAt(manifest, 'metadata.name')}`;
  const watches = valueAt(manifest, 'spec.watch') !== undefined;
  const start = [...sync, '--apply', '--oneinstance', ...(watches ? ['--watch'] : [])];
  const service = [
    ...['[Unit]', 'Wants=network-online.target', 'After=network-online.target', '[Service]'],
    `Type=${watches ? 'exec' : 'oneshot'}`,
    `User=${machine.user}`,
    // So that the service keeps the same history as the commands before it.
    ...(machine.stateHome ? [`Environment=${unitWord(`XDG_STATE_HOME=${machine.stateHome}`)}`] : []),
    `ExecStart=${start.map(unitWord).join(' ')}`,
    ...(watches ? ['[Install]', 'WantedBy=multi-user.target'] : []),
  ];
  const timer = ['[Timer]', 'OnCalendar=hourly', 'Persistent=true', '[Install]', 'WantedBy=timers.target'];
  const enable = line(['sudo', 'systemctl', 'enable', '--now', `${unit}.${watches ? 'service' : 'timer'}`]);
  const units = [
    writeUnit(`${unit}.service`, service),
    ...(watches ? [] : [writeUnit(`${unit}.timer`, timer)]),
  ];
  const stored = referencesIn(valueAt(manifest, 'spec')).filter(({ place }) => place !== 'env');
  return [
    secretsStep(stored, machine),
    { title: 'Read the plan', help: 'This writes nothing.', commands: [line(sync)] },
    {
      title: 'Apply it',
      help: 'This makes the changes. If a limit blocks them, it prints the command that approves them.',
      commands: [line([...sync, '--apply'])],
    },
    {
      title: watches ? 'Keep it watching' : 'Run it every hour',
      help: `systemd runs it as ${machine.user}. To read its log: journalctl -u ${unit}`,
      commands: [[...units, `sudo systemctl daemon-reload && ${enable}`].join('\n')],
    },
  ];
}

export function clusterSteps(manifest: unknown, machine: Machine): ClosingStep[] {
  const namespace = textAt(manifest, 'metadata.namespace');
  const where = namespace ? ['--namespace', namespace] : [];
  const keys = referencesIn(valueAt(manifest, 'spec')).filter(({ place }) => place.endsWith('KeyRef'));
  const objects = new Map<string, Set<string>>();
  for (const key of keys) {
    const kind = key.place === 'secretKeyRef' ? ['secret', 'generic'] : ['configmap'];
    const create = line(['kubectl', 'create', ...kind, textAt(key.value, 'name'), ...where]);
    const from = shellWord(`--from-file=${textAt(key.value, 'key')}=${fileOf(key, machine)}`);
    objects.set(create, (objects.get(create) ?? new Set<string>()).add(from));
  }
  const name = textAt(manifest, 'metadata.name');
  return [
    secretsStep(keys, machine),
    {
      title: 'Give them to the cluster',
      help: 'Afterwards, you may delete the files.',
      commands: [...objects].map(([create, files]) => [create, ...files].join(' ')),
    },
    {
      title: 'Hand it to the operator',
      help: 'The operator must be installed, and any volume claim that the manifest names must exist.',
      commands: [line(['kubectl', 'apply', '-f', machine.file])],
    },
    {
      title: 'Run it now',
      help: 'In Simulate mode, runs only report. When the plan is right, choose Apply above, save, and hand it over again.',
      commands: [line(['kubectl', 'dirsync', 'run', name, ...where])],
    },
  ];
}
