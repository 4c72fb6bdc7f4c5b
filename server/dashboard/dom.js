// Building pages. Text only ever becomes text nodes, so nothing that a user wrote can become markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * An attribute that is a function listens for the event of that name.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | ((event: Event) => unknown)>} [attributes]
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.filter((child) => typeof child === "string" || child instanceof Node));
}

/**
 * Changes an element to look like a new one, and keeps the nodes that stay, with their focus.
 * @param {Element} old
 * @param {Element} fresh
 */
export function patch(old, fresh) {
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const wanted = [...fresh.childNodes];
  while (old.childNodes.length > wanted.length) old.lastChild?.remove();
  wanted.forEach((node, index) => {
    const own = old.childNodes[index];
    if (!own) old.append(node);
    else if (own instanceof Element && node instanceof Element && own.tagName === node.tagName) patch(own, node);
    else if (!own.isEqualNode(node)) own.replaceWith(node);
  });
}

/**
 * A table that scrolls by itself on a narrow screen.
 * @param {Child[]} headings
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  const head = h("tr", {}, ...headings.map((heading) => h("th", { scope: "col" }, heading)));
  const body = rows.map((row) => h("tr", {}, ...row.map((cell) => h("td", {}, cell))));
  return h("div", { class: "scroll", tabindex: "0" }, h("table", {}, h("thead", {}, head), h("tbody", {}, ...body)));
}

/**
 * A table that starts with its first rows.
 * @template Item
 * @param {Child[]} headings
 * @param {Item[]} items
 * @param {(item: Item, index: number) => Child[]} row
 */
export function longTable(headings, items, row) {
  const holder = h("div");
  const show = (/** @type {number} */ count) => {
    const more = count < items.length && button(`Show more of ${items.length}`, () => show(4 * count));
    fill(holder, table(headings, items.slice(0, count).map(row)), more);
  };
  show(25);
  return holder;
}

/**
 * @param {string} label
 * @param {(event: Event) => unknown} click
 */
export function button(label, click) {
  return h("button", { type: "button", click }, label);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  return h("label", { class: "field" }, h("span", {}, label), control);
}

/**
 * @param {string[]} values
 * @param {string} [chosen]
 */
export function select(values, chosen) {
  return h("select", {}, ...values.map((value) => h("option", { selected: value === chosen }, value)));
}

/**
 * A section whose content is made when it is first opened.
 * @param {Child} summary
 * @param {() => Promise<Child> | Child} content
 */
export function lazy(summary, content) {
  const body = h("div");
  const toggle = async () => {
    if (details.open && body.firstElementChild?.className !== "loaded") {
      try {
        fill(body, h("div", { class: "loaded" }, await content()));
      } catch (error) {
        fill(body, failure(error));
      }
    }
  };
  const details = h("details", { toggle }, h("summary", {}, summary), body);
  return details;
}

/** @param {unknown} error */
export function failure(error) {
  return h("p", { class: "error", role: "alert" }, error instanceof Error ? error.message : String(error));
}

/**
 * Text that is cut where it would slow the page down.
 * @param {string} text
 */
export function listing(text) {
  const most = 20_000;
  return h(
    "pre",
    { tabindex: "0" },
    text.length > most ? `${text.slice(0, most)}\n… ${text.length} characters in all` : text,
  );
}

/** @param {string} status */
export function badge(status) {
  return h("span", { class: `badge ${status}` }, status);
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {string} name */
export function spaced(name) {
  return name.replaceAll("_", " ");
}

/**
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
