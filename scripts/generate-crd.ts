// Writes the CustomResourceDefinition, plain and for the chart, and what Kustomize must know of it.
// With --check, fails if any is stale.
import { dump } from 'js-yaml';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { API_GROUP, KIND, specSchema } from '../src/config/schema/manifest.js';
import { customResourceDefinition } from '../src/operator/resource/crd.js';
import { structuralSchema } from '../src/operator/resource/openapi.js';

const HEADER = '# Generated from src/config/schema by `npm run generate`. Do not edit.\n';

function* pathsOf(schema, path) {
  yield path;
  if (schema.items) yield* pathsOf(schema.items, path);
  for (const [name, field] of Object.entries(schema.properties ?? {}))
    yield* pathsOf(field, `${path}/${name}`);
}

const referencesTo = (kind, ending) => ({
  kind,
  version: 'v1',
  fieldSpecs: [...pathsOf(structuralSchema(specSchema), 'spec')]
    .filter((path) => ending.test(path))
    .map((path) => ({ group: API_GROUP, kind: KIND, path })),
});

const files = {
  'deploy/kustomize/references.yaml': {
    nameReference: [
      referencesTo('Secret', /\/secretKeyRef\/name$/),
      referencesTo('ConfigMap', /\/configMapKeyRef\/name$/),
      referencesTo('PersistentVolumeClaim', /\/(claimName|logClaimName)$/),
    ],
  },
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
