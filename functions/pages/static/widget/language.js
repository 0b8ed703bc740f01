// Chooses the texts, and how prices are written until `GET /shop` names a locale.

import { setPriceLocale } from "../common/format.js";
import { shop } from "../ui/site.js";
import de from "../ui/texts/de.js";
import en from "../ui/texts/en.js";
import es from "../ui/texts/es.js";
import fr from "../ui/texts/fr.js";
import it from "../ui/texts/it.js";
import nl from "../ui/texts/nl.js";
import pt from "../ui/texts/pt.js";
import { setLanguage } from "../ui/texts/texts.js";
import { options } from "./options.js";

const TEXTS = { de, en, es, fr, it, nl, pt };

function validTag(tag) {
  try {
    return Intl.getCanonicalLocales(tag.replace("_", "-"))[0];
  } catch {
    return null;
  }
}

function shopsOwnTexts() {
  try {
    const texts = Object.entries(JSON.parse(options.texts ?? "{}"));
    return Object.fromEntries(texts.map(([key, text]) => [key, String(text)]));
  } catch (error) {
    console.warn("Shopseek ignores data-texts:", error.message);
  }
}

export function chooseLanguage() {
  const tags = [options.lang, document.documentElement.lang, shop.locale, navigator.language];
  const tag = tags.map(validTag).find(Boolean) ?? "en";
  const [texts, own] = [TEXTS[tag.split("-")[0]], shopsOwnTexts()];
  setLanguage(texts || own?.search ? tag : "en", { ...texts, ...own });
  setPriceLocale(shop.locale ?? tag);
}
