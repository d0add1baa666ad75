// Text always goes in as text. Only the server's pictures, which it has escaped, go in as markup.

export function byId<Found extends HTMLElement = HTMLInputElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties: Partial<HTMLElementTagNameMap[Tag]> = {}, ...children: (Node | string)[]): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function makeSvg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** Replaces a list's choices, keeping `wanted` selected if it is among them. */
export function setChoices(select: HTMLElement, choices: readonly { value: string; text?: string; title?: string }[], wanted?: string): void {
  select.replaceChildren(...choices.map(({ value, text = value, title = '' }) => make('option', { value, title, selected: value === wanted }, text)));
}

export function showPicture(holder: HTMLElement, svg: string): void {
  const picture = new DOMParser().parseFromString(svg, 'image/svg+xml').documentElement;
  holder.className = `picture${Number(picture.getAttribute('height')) > 0.85 * Number(picture.getAttribute('width')) ? ' tall' : ''}`;
  holder.replaceChildren(picture);
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text]));
  make('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
