// Writes the CustomResourceDefinition, plain and for the chart. With --check, fails if either is stale.
import { dump } from 'js-yaml';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { customResourceDefinition } from '../src/operator/resource/crd.js';

const HEADER = '# Generated from src/config/schema by `npm run generate`. Do not edit.\n';

const files = {
  'crds/dirsync.dev_directorysyncs.yaml': customResourceDefinition(),
  // Deleting a CRD deletes every resource of its kind, so it outlives the release.
  'deploy/helm/dirsync/files/crd.yaml': customResourceDefinition({ 'helm.sh/resource-policy': 'keep' }),
};

for (const [file, definition] of Object.entries(files)) {
  const text = HEADER + dump(JSON.parse(JSON.stringify(definition)), { lineWidth: -1 });
  if (!process.argv.includes('--check')) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } else if (!existsSync(file) || readFileSync(file, 'utf8') !== text) {
    console.error(`${file} is stale. Run: npm run generate`);
    process.exitCode = 1;
  }
}
