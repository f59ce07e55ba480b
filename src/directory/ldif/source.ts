import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { codeOf, messageOf, ReadError } from '../../common/errors.js';
import type { RunContext } from '../../config/context.js';
import type { SourceSpec } from '../../config/schema/source.js';
import type { ServerType } from '../../model/server-type.js';
import { isAtOrBelow, normaliseDn } from '../../model/dn.js';
import type { Attribute } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import { compileFilter } from '../../model/filter/match.js';
import { type DirectoryReader, isInScope, type Search, type Source, type Visitor } from '../reader.js';
import { type LdifFile, parseLdif } from './parse.js';

export const MAX_FILE_BYTES = 500 * 2 ** 20;

export function ldifPath({ ldif }: SourceSpec, context: RunContext): string {
  return context.references.path({ ...ldif, file: ldif?.path }, 'spec.source.ldif');
}

export function openLdifSource(source: SourceSpec, context: RunContext): Source {
  const path = ldifPath(source, context);
  return {
    withReader: async (work) => work(new LdifReader(await loadLdif(path, context.signal), source.serverType)),
  };
}

export async function loadLdif(path: string, signal: AbortSignal): Promise<LdifFile> {
  try {
    return parseLdif(await readLimited(path, signal));
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'it does not exist. Check source.ldif' : messageOf(error);
    throw new ReadError(`Cannot read ${path}: ${cause}.`);
  }
}

async function readLimited(path: string, signal: AbortSignal): Promise<Buffer> {
  const requireSize = (size: number): void => {
    if (size <= MAX_FILE_BYTES) return;
    throw new Error(
      `it is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB. Export only the attributes that the sync uses`,
    );
  };
  const file = await stat(path);
  requireSize(file.size);
  if (file.isFile()) return readFile(path, { signal });
  // A pipe has no size to check beforehand.
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of createReadStream(path, { signal }) as AsyncIterable<Buffer>) {
    requireSize((size += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export class LdifReader implements DirectoryReader {
  readonly isLive = false;
  private indexesByDn: Map<string, number[]> | undefined;

  constructor(
    private readonly file: LdifFile,
    private readonly serverType: ServerType,
  ) {}

  search(search: Search, _attributes: readonly Attribute[], visit: Visitor): Promise<void> {
    const base = normaliseDn(search.baseDN) ?? search.baseDN;
    if (!this.file.dns.some((dn) => isAtOrBelow(dn, base))) return Promise.reject(missingBase(search));
    const matches = compileFilter(search.filter, this.serverType);
    this.file.dns.forEach((dn, index) => {
      if (!isInScope(dn, base, search.scope)) return;
      const entry = this.file.entryAt(index);
      if (matches(entry)) visit(entry);
    });
    return Promise.resolve();
  }

  lookUp<T extends { readonly dn: string }>(
    items: readonly T[],
    _attributes: readonly Attribute[],
    visit: (entry: Entry, item: T) => void,
  ): Promise<void> {
    this.indexesByDn ??= indexDns(this.file.dns);
    for (const item of items) {
      const indexes = this.indexesByDn.get(normaliseDn(item.dn) ?? item.dn) ?? [];
      for (const index of indexes) visit(this.file.entryAt(index), item);
    }
    return Promise.resolve();
  }
}

function indexDns(dns: readonly string[]): Map<string, number[]> {
  const indexes = new Map<string, number[]>();
  dns.forEach((dn, index) => {
    if (!indexes.get(dn)?.push(index)) indexes.set(dn, [index]);
  });
  return indexes;
}

function missingBase({ path, baseDN }: Search): ReadError {
  const where = baseDN === '' ? '' : ` at or below "${baseDN}", the base DN of ${path}`;
  return new ReadError(
    `The LDIF file has no entry${where}. ` + 'Check the base DN, and that the export is complete.',
  );
}
