// Usage: node scripts/pack-image.js FOLDER
// Copies the built package there, with those files of node_modules that it can load: about a tenth of them.
// Modules stay apart, so a run still loads only what it uses, and a scanner still finds each package.json.
import { build } from 'esbuild';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder to fill.');
const { files, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const copy = (path) =>
  cpSync(path, join(folder, path), { recursive: true, filter: (file) => !file.includes('kubectl-dirsync') });
for (const path of ['package.json', ...files]) copy(path);

// Some libraries are loaded through createRequire, which no bundler follows. So any call with such a name counts.
const loads = new Set();
for (const file of readdirSync(join(folder, 'dist')).filter((name) => name.endsWith('.js'))) {
  const code = readFileSync(join(folder, 'dist', file), 'utf8').replaceAll('\\\n', '');
  for (const [, before, specifier] of code.matchAll(/(from|import\s*\(?|\()\s*"(@?[a-z][-.\w/]*)"/g)) {
    const isLibrary = Object.keys(dependencies).some((name) => `${specifier}/`.startsWith(`${name}/`));
    if (isLibrary) loads.add(`${before === '(' ? 'require' : 'import'}("${specifier}");`);
  }
}

const { metafile } = await build({
  stdin: { contents: [...loads].join('\n'), resolveDir: '.' },
  bundle: true,
  write: false,
  metafile: true,
  platform: 'node',
  format: 'esm',
  // As Node resolves them.
  conditions: ['module-sync'],
  mainFields: ['main'],
  preserveSymlinks: true,
  logLevel: 'error',
});

// Its kubeconfig reader imports a thousand generated files, so that one becomes a single file.
const KUBERNETES = 'node_modules/@kubernetes/client-node/dist';
const folders = new Set();
for (const file of Object.keys(metafile.inputs).filter((path) => path.startsWith('node_modules/'))) {
  if (!file.startsWith(`${KUBERNETES}/gen/`)) copy(file);
  for (let parent = dirname(file); parent !== 'node_modules'; parent = dirname(parent)) folders.add(parent);
}
for (const parent of folders) {
  if (!existsSync(join(parent, 'package.json'))) continue;
  for (const name of readdirSync(parent))
    if (/^(package\.json$|licen[cs]e|notice)/i.test(name)) copy(join(parent, name));
}
await build({
  entryPoints: [`${KUBERNETES}/config.js`],
  outfile: join(folder, KUBERNETES, 'config.js'),
  bundle: true,
  minify: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  logLevel: 'error',
});
