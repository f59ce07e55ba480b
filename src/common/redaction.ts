// Servers echo what they were sent, so every secret is remembered and cut from the text that leaves us.
let spellings: string[] = [];

/** Call with every password, token and derived credential as soon as it is known. */
export function registerSecret(secret: string): void {
  if (secret === '') return;
  const forms = [
    secret,
    JSON.stringify(secret).slice(1, -1),
    new URLSearchParams({ '': secret }).toString().slice(1),
    encodeURIComponent(Buffer.from(secret).toString()),
    Buffer.from(secret).toString('base64').replace(/=+$/, ''),
  ];
  spellings = [...new Set([...spellings, ...forms])].sort((a, b) => b.length - a.length);
}

export const REDACTED = '[redacted]';

const SHORT_SECRET = 4;

/** Redact before shortening a text: half a secret is no longer recognised. */
export function redact(text: string): string {
  let result = text;
  for (const secret of spellings) {
    if (!result.includes(secret)) continue;
    result = secret.length > SHORT_SECRET ? result.replaceAll(secret, REDACTED) : redactWord(result, secret);
  }
  return result;
}

// Cutting a very short secret out of the middle of words would garble the message and spell the secret.
function redactWord(text: string, secret: string): string {
  const escaped = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return text.replace(new RegExp(`(?<!\\w)${escaped}(?!\\w)`, 'g'), REDACTED);
}
