/**
 * How a message names an option. The name is spelled as the message is made, so no finished
 * message is searched, and a user's text in it stays as it is.
 */

/** Writes an option's name, with a value if one is given. */
export type OptionSpelling = (name: string, value?: string | boolean) => string;

let spelling: OptionSpelling = (name, value) => {
  if (value === undefined) return `\`${name}\``;
  return `\`${name}: ${typeof value === 'string' ? `'${value}'` : value}\``;
};

/** An option as the reader of a message would write it. Call it when the message is made. */
export const option: OptionSpelling = (name, value) => spelling(name, value);

/** For a program whose users set options in another way than code. It holds for this thread. */
export function spellOptionsWith(chosen: OptionSpelling): void {
  spelling = chosen;
}
