// Builds the page's elements, and keeps users' text from becoming markup.

type Child = Node | string | false | undefined;

/** The one way that elements are made here. A string becomes text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

/** A user's text: cut short by the style, whole on hover, and unable to turn its neighbors. */
export function userText(text: string): HTMLElement {
  return element('bdi', { title: text }, text);
}

export function card(id: string, heading: string, aside: Child, ...body: Child[]): HTMLElement {
  return element(
    'section',
    { id, class: 'card', 'aria-label': heading },
    element('header', {}, element('h2', {}, heading), aside),
    ...body,
  );
}

/** Leaves equal text alone, so that it stays selected and is not announced again. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}
