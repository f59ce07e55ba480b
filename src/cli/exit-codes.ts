export const EXIT = {
  Succeeded: 0,
  Failed: 1,
  BadInput: 2,
  Blocked: 3,
  PartlyFailed: 4,
  ChangesPending: 5,
} as const;
