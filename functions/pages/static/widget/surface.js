// A shadow root to draw in. It takes the page's font, accent colour, language and direction, and nothing else.
// Its style sheet is constructed, which a content security policy allows where it forbids a <style>.

import { h } from "../common/dom.js";
import { language } from "../ui/texts/texts.js";
import { accentColours } from "./accent.js";
import { chooseLanguage } from "./language.js";
import css from "./widget.css";

let sheet;
let hosts = 0;

/** `parent`, if given, is where `host` is kept. `refresh()` reads the page again, so call it before drawing. */
export function createSurface(host, parent) {
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(css);
  const root = h("div.widget");
  const shadow = host.attachShadow({ mode: "open" });
  shadow.adoptedStyleSheets = [sheet];
  shadow.append(root);
  if (parent) {
    host.id = `shopseek-widget-${++hosts}`;
    parent.append(host);
  }
  // Outside, the target of these is the host, so a theme's shortcuts would not know that the shopper is typing.
  for (const type of ["keydown", "keyup", "keypress"]) root.addEventListener(type, (event) => event.stopPropagation());

  function refresh() {
    if (parent && !host.isConnected) document.body.append(host); // a theme has replaced the body
    chooseLanguage();
    const { fontFamily, direction } = getComputedStyle(document.body);
    Object.assign(root, { lang: language, dir: host.closest("[dir]")?.dir === "rtl" ? "rtl" : direction });
    for (const entry of Object.entries({ "font-family": fontFamily, ...accentColours() }))
      root.style.setProperty(...entry);
  }
  return { host, root, refresh };
}
