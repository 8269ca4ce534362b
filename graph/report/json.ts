/** For `JSON.stringify`, which refuses a bigint. As text it keeps all its digits. */
export const bigintAsText = (_: string, item: unknown): unknown => (typeof item === 'bigint' ? String(item) : item)
