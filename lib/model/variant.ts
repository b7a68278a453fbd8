/** `'paper'` picks the parts as published, `'default'` our own. */
export type Variant = 'default' | 'paper';

export const VARIANTS: readonly Variant[] = ['default', 'paper'];
