export const devNull = '/dev/null';
export const constants = { signals: {} };
