export const SERVER_TYPES = ['ActiveDirectory', 'OpenLDAP', 'Domino', 'Other'] as const;

export type ServerType = (typeof SERVER_TYPES)[number];
