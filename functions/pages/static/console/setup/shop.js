import { fill, h, httpUrl, toast } from "../../common/dom.js";
import { setPriceLocale } from "../../common/format.js";
import { api } from "../api.js";
import { saveShop } from "../merchandising/draft.js";
import { field, form, heading, panel, redraw, select } from "../parts.js";
import { absolute } from "./cards.js";

const LOCALES =
  `ar-AE ar-SA bg-BG cs-CZ da-DK de-AT de-CH de-DE el-GR en-AU en-CA en-GB en-IE en-IN en-NZ en-SG en-US en-ZA
es-AR es-CL es-CO es-ES es-MX fi-FI fr-BE fr-CA fr-CH fr-FR he-IL hi-IN hr-HR hu-HU id-ID it-IT ja-JP ko-KR nb-NO nl-BE
nl-NL pl-PL pt-BR pt-PT ro-RO ru-RU sk-SK sv-SE th-TH tr-TR uk-UA vi-VN zh-CN zh-TW`.split(/\s/);
const LABELS = { name: "Shop name", url: "Shop URL", currency: "Currency", locale: "Language and region" };

/** People leave out `https://`. */
export const withScheme = (typed) => typed.trim().replace(/^(?![a-z][a-z\d+.-]*:\/\/)(?=.)/i, "https://");

function choices(type, codes, chosen, label) {
  const names = new Intl.DisplayNames("en", { type, languageDisplay: "standard" });
  const all = [...new Set([...codes, chosen].filter(Boolean))].map((code) => [code, label(names.of(code), code)]);
  return Object.fromEntries(all.sort((a, b) => a[1].localeCompare(b[1])));
}

/** `sample` is a product and its `link`, which may be relative. It shows what the details do. */
export function shopForm(details, sample, onsaved, actions) {
  const needsUrl = Boolean(sample?.link) && !absolute(sample.link);
  const ownCurrency = /^[A-Z]{3}$/.test(sample?.product.currency) ? sample.product.currency : null;
  const currencies = choices(
    "currency",
    Intl.supportedValuesOf("currency"),
    details.currency,
    (name, code) => `${name} (${code})`,
  );
  const locales = choices("language", LOCALES, details.locale, (name) => name);
  const text = (name, more) => h("input", { name, value: details[name] ?? "", maxlength: 200, ...more });
  const controls = {
    name: text("name", { autocomplete: "organization" }),
    url: text("url", { inputmode: "url", autocapitalize: "none", placeholder: "shop.example.com", required: needsUrl }),
    currency: select({ name: "currency" }, { "": "As the products say", ...currencies }, details.currency),
    locale: select({ name: "locale" }, { "": "Each shopper’s own", ...locales }, details.locale),
  };
  const hints = {
    name: "Shown to shoppers.",
    url: needsUrl ? "Links to your products are made from this." : "For products that have no full link of their own.",
    currency: "For products that name none. Prices are not converted.",
    locale: "Decides how prices are written.",
  };
  const typed = () => ({
    name: controls.name.value.trim() || null,
    url: withScheme(controls.url.value) || null,
    currency: controls.currency.value || null,
    locale: controls.locale.value || null,
  });

  const example = h("dl.facts.notice");
  function showExample() {
    const { url, locale, currency: chosen } = typed();
    const currency = ownCurrency ?? chosen;
    const style = currency ? { style: "currency", currency } : { minimumFractionDigits: 2 };
    const base = httpUrl(url)?.replace(/\/*$/, "/");
    const href =
      sample?.link &&
      (absolute(sample.link) ?? (base && URL.canParse(sample.link, base) && httpUrl(new URL(sample.link, base).href)));
    fill(
      example,
      h("div", h("dt", "Prices look like"), h("dd", (1234.5).toLocaleString(locale ?? undefined, style))),
      href &&
        h(
          "div.wide",
          h("dt", `Try the link to ${sample.product.name}`),
          h("dd", h("a", { href, target: "_blank", rel: "noopener" }, href)),
        ),
    );
  }

  async function save() {
    await saveShop(typed()).catch((error) => {
      const name = error.field?.split(".").at(-1);
      controls[name]?.focus();
      throw LABELS[name] ? new Error(`${LABELS[name]} ${error.reason}.`) : error;
    });
    setPriceLocale(typed().locale);
    await onsaved();
  }
  showExample();
  const fields = Object.entries(controls).map(([name, control]) => field(LABELS[name], control, hints[name]));
  return form(save, h("div.pair", { oninput: showExample }, fields), example, actions);
}

export async function shop() {
  const saved = (await api("GET", "/settings")).shop;
  function onsaved() {
    toast("Saved.");
    redraw();
  }
  const details = shopForm(saved, null, onsaved, h("div.row", h("button.button.primary", "Save")));
  return [
    heading("Shop", "A change shows in every result, with no new import."),
    h("div.narrow", panel("Details", details)),
  ];
}
