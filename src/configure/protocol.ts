// What the page and its server say to each other. Types only: both sides import this file.
import type { Issue as ManifestIssue } from '../config/issue.js';
import type { CheckStep } from '../model/check.js';
import type { Discovery, MatchPreview } from '../inspect/directory/findings.js';
import type { Report } from '../model/report.js';

export type Issue = Pick<ManifestIssue, 'path' | 'message'>;

/** The part of JSON Schema that the page reads. */
export interface FieldSchema {
  readonly type?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly string[];
  readonly maxLength?: number;
  readonly properties?: Readonly<Record<string, FieldSchema>>;
  readonly required?: readonly string[];
  readonly items?: FieldSchema;
  readonly 'x-kubernetes-int-or-string'?: boolean;
}

export interface OpenedFile {
  /** As given on the command line. */
  readonly path: string;
  /** Absent while the file does not exist. */
  readonly text?: string;
  /** Names this content, so that a save can tell whether someone else has changed it. */
  readonly version: string;
}

/** What the closing commands need to know. Its paths are absolute. */
export interface Machine {
  readonly file: string;
  readonly secretsDir?: string;
  /** The words that start dirsync, whatever PATH holds. */
  readonly command: readonly string[];
  readonly user: string;
  readonly home: string;
  readonly stateHome?: string;
}

export interface SampleValue {
  readonly field: string;
  readonly text: string;
  readonly note?: string;
}

export interface Sample {
  readonly connected: boolean;
  readonly error?: string;
  readonly entries: number;
  /** Those in use, with the fields that use them, and the usual ones that some entry has. */
  readonly attributes: readonly { name: string; found: number; values: string[]; paths: string[] }[];
  readonly entry?: {
    readonly dn: string;
    readonly address?: string;
    readonly key?: string;
    readonly values: readonly SampleValue[];
  };
}

export interface Setup {
  readonly machine: Machine;
  readonly file: OpenedFile;
  readonly schema: FieldSchema;
  /** By server type, then by field of `users.attributes`. */
  readonly defaultAttributes: Readonly<Record<string, unknown>>;
}

/** A manifest as it stands in the page, which may be incomplete. */
export interface Draft {
  readonly manifest: unknown;
  /** Typed values, by the path of the reference that each stands in for. */
  readonly secrets: Readonly<Record<string, string>>;
  /** Which of the users' entries to show. */
  readonly sampleIndex?: number;
}

export interface Findings {
  readonly issues: readonly Issue[];
  readonly warnings: readonly Issue[];
}

export interface TestResult {
  readonly steps: readonly CheckStep[];
  readonly discovery?: Discovery;
  /** The orgs that the target has. */
  readonly orgs?: readonly string[];
}

export interface Counts {
  /** False until this very connection has passed a test. */
  readonly connected: boolean;
  readonly matches: readonly MatchPreview[];
  /** Why the connection was given up. */
  readonly error?: string;
}

/** The body of every answer but 200. */
export interface Refusal {
  readonly message: string;
  readonly issues?: readonly Issue[];
}

/** Each is a POST to /api/<name>. None of them writes to a target. */
export interface Routes {
  open: { request: object; answer: Setup };
  save: { request: { text: string; version: string }; answer: { version: string } };
  check: { request: Draft; answer: Findings };
  'test/directory': { request: Draft; answer: TestResult };
  'test/target': { request: Draft; answer: TestResult };
  'test/notifications': { request: Draft; answer: TestResult };
  'count/directory': { request: Draft; answer: Counts };
  'count/target': { request: Draft; answer: Counts };
  sample: { request: Draft; answer: Sample };
  simulate: { request: Draft; answer: Report };
}

export type RouteName = keyof Routes;
