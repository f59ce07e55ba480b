import type { Issue, Refusal, RouteName, Routes } from '../protocol.js';

const token = new URLSearchParams(location.search).get('token') ?? '';

export class Refused extends Error {
  readonly issues: readonly Issue[];

  constructor(
    { message, issues = [] }: Refusal,
    readonly status?: number,
  ) {
    super(message);
    this.issues = issues;
  }
}

export function toRefused(error: unknown): Refused {
  if (error instanceof Refused) return error;
  return new Refused({ message: error instanceof Error ? error.message : String(error) });
}

export async function call<Name extends RouteName>(
  name: Name,
  request: Routes[Name]['request'],
  signal?: AbortSignal,
): Promise<Routes[Name]['answer']> {
  const response = await fetch(`/api/${name}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(request),
    signal,
  }).catch(() => {
    throw new Error(
      'dirsync configure does not answer. Copy the manifest, start it again and open its new link.',
    );
  });
  const answer: unknown = await response.json();
  if (!response.ok) throw new Refused(answer as Refusal, response.status);
  return answer as Routes[Name]['answer'];
}
