/** One step of `dirsync test`. */
export interface CheckStep {
  /** Such as "Reach ldaps://dc1.example.com", "Bind" or "users.rules[0]". */
  readonly name: string;
  readonly ok: boolean;
  /** On a step that is `ok`: a sync would work, but perhaps not as meant. */
  readonly warns?: boolean;
  /** What was found; for a failure or a warning, the cause and the fix. */
  readonly detail: string;
}
