// Builds elements. A string always becomes a text node, so nothing from a catalog or a query can become markup.

const nonEmpty = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `h("a.button.quiet", { href, onclick }, "Text")`. The attributes may be left out; empty children are skipped. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else if (name.startsWith("aria-") && value != null) element.setAttribute(name, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...nonEmpty(children));
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...nonEmpty(children));
}

export function drawing(className, size, paths) {
  const create = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const svg = create("svg");
  svg.setAttribute("class", className);
  svg.setAttribute("viewBox", `0 0 ${size} ${size}`);
  svg.setAttribute("aria-hidden", "true");
  for (const d of paths) svg.appendChild(create("path")).setAttribute("d", d);
  return svg;
}

/** The API's offsets count code points, whereas JavaScript strings count UTF-16 units (two for an emoji). */
export function highlighted(text, spans = []) {
  const characters = Array.from(text);
  const part = (start, end) => characters.slice(start, end).join("");
  const marked = spans.map(([start, end], at) => [part(spans[at - 1]?.[1] ?? 0, start), h("mark", part(start, end))]);
  return [marked, part(spans.at(-1)?.[1] ?? 0)];
}

/** The absolute URL if it is http or https. Null for anything else, such as `javascript:`. */
export function httpUrl(candidate) {
  try {
    const url = new URL(candidate, location.href);
    return candidate && /^https?:$/.test(url.protocol) ? url.href : null;
  } catch {
    return null;
  }
}

/** Guards against stale replies. Each call returns a function that says whether that call is still the newest. */
export function requestSequence() {
  let newest = 0;
  return () => {
    const mine = ++newest;
    return () => mine === newest;
  };
}

let toastTimer;

export function toast(text) {
  const element = document.getElementById("toast");
  element.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(element), 4000);
}
