export const SERVER_TYPES = ['ActiveDirectory', 'OpenLDAP', '389DS', 'OpenDJ', 'Domino', 'Other'] as const;

export type ServerType = (typeof SERVER_TYPES)[number];
