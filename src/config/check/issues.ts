import { messageOf } from '../../common/errors.js';
import { formatPath, type Issue, issueAt } from '../issue.js';
import { patternCostIssue } from './pattern-cost.js';
import { plaintextIssues } from './plaintext.js';
import { textsAt } from '../raw.js';
import { type Manifest, manifestSchema, type Spec } from '../schema/manifest.js';
import { prepareForSchema } from '../schema-walk.js';
import type { DescribeTarget, TargetDescriptor } from '../target-descriptor.js';
import { PATTERN_FIELDS, TEXT_CHECKS } from './texts.js';

export interface ManifestCheck {
  /** With its defaults. Present when there are no issues. */
  readonly manifest?: Manifest;
  readonly issues: Issue[];
}

/** Finds everything that can be found offline, all at once: one wrong field does not hide the next. */
export async function findIssues(input: unknown, describeTarget: DescribeTarget): Promise<ManifestCheck> {
  const raw = prepareForSchema(input, manifestSchema);
  // Compiling the schema costs more than its one use saves.
  const parsed = manifestSchema.safeParse(raw, { jitless: true });
  const schemaIssues = parsed.success
    ? []
    : (await import('./schema-issues.js')).explainSchemaIssues(parsed.error.issues, raw);
  const tooCostly = await patternCostIssue(raw);
  const issues = [
    ...schemaIssues,
    ...(tooCostly ? [tooCostly] : []),
    ...(await textIssues(raw, schemaIssues, tooCostly ? PATTERN_FIELDS : [])),
    ...plaintextIssues(raw),
  ];
  if (parsed.success && issues.length === 0) {
    const target = await describeTarget(parsed.data.spec);
    issues.push(...target.issues(), ...graceIssues(parsed.data.spec, target));
  }
  return issues.length === 0 ? { manifest: parsed.data, issues } : { issues };
}

function graceIssues({ removal }: Spec, { capabilities }: TargetDescriptor): Issue[] {
  if (!removal.graceDays || removal.action !== 'Delete' || capabilities.suspension !== false) return [];
  const message =
    'this service cannot suspend, so a leaver would keep access for the whole period. Remove graceDays.';
  return [issueAt(['spec', 'removal', 'graceDays'], message)];
}

async function textIssues(
  raw: unknown,
  known: readonly Issue[],
  skipped: readonly string[],
): Promise<Issue[]> {
  const refused = new Set(known.map(({ path }) => path));
  const issues: Issue[] = [];
  for (const { fields, check } of TEXT_CHECKS) {
    const checked = fields.filter((field) => !skipped.includes(field));
    for (const { text, path } of checked.flatMap((field) => textsAt(raw, `spec.${field}`))) {
      if (refused.has(formatPath(path))) continue;
      try {
        await check(text, path, raw);
      } catch (error) {
        refused.add(formatPath(path));
        issues.push(issueAt(path, messageOf(error)));
      }
    }
  }
  return issues;
}
