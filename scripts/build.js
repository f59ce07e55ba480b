// Bundles src/ into dist/. Each dynamic import becomes a chunk, so a command loads only what it uses.
import { build } from 'esbuild';
import { chmodSync, existsSync, rmSync } from 'node:fs';

const commands = ['dirsync', 'sync-cmd'];

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: commands.map((name) => `src/cli/${name}.ts`),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
});
for (const name of commands) chmodSync(`dist/${name}.js`, 0o755);

if (existsSync('src/configure/page/main.tsx')) {
  await build({
    entryPoints: ['main.tsx', 'style.css', 'index.html'].map((name) => `src/configure/page/${name}`),
    outdir: 'dist/page',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    loader: { '.html': 'copy' },
  });
}
