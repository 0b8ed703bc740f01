// The steps that get the products in: where they are, their columns, the shop's details, and the import.

import { fill, h } from "../../../common/dom.js";
import { counted } from "../../../common/format.js";
import { api } from "../../api.js";
import { disclosure, panel, view } from "../../parts.js";
import { advice } from "../advice.js";
import { absolute } from "../cards.js";
import { catalogDropzone, fileNames } from "../importing/dropzone.js";
import { amend, newOptions, optionsOf, readingOf, requestOf } from "../importing/options.js";
import { review } from "../importing/review.js";
import { upload } from "../importing/upload.js";
import { followed } from "../jobs.js";
import { shopForm } from "../shop.js";
import { PLATFORMS, connectForm } from "../sources/connect.js";
import { goTo, nothingYet, stepActions, stepLink } from "./steps.js";

const EXPORTS = {
  Shopify: "Products > Export > All products, as plain CSV.",
  WooCommerce: "Products > All products > Export.",
  Magento: "System > Data Transfer > Export, with the entity type Products.",
  "Anything else": "A spreadsheet with one product a row, and a column for its name.",
};

let plan = null; // the `files` or the `source` chosen in this tab, and the `options` to read them with
let sending = null; // the upload in progress, which goes on while other views are shown

const hasColumns = () => plan.files || plan.source.platform === "feed";

export async function products() {
  const { total } = await api("POST", "/search", { limit: 0, track: false });
  function choose(chosen) {
    plan = chosen;
    goTo(hasColumns() ? "columns" : "shop");
  }
  const exports = Object.entries(EXPORTS).map(([platform, where]) => h("p.muted", h("b", `${platform}: `), where));
  return [
    total > 0 &&
      h(
        "div.notice.good.row.spread",
        `${counted(total, "product")} can be found already.`,
        stepLink("search", "Try your search", "button.small"),
      ),
    h(
      "div.columns",
      panel(
        "Connect your shop",
        h("p.muted", "Shopseek reads your products now, and again every hour."),
        connectForm((source) => choose({ source, options: optionsOf(source) })),
      ),
      panel(
        "Or upload a file",
        catalogDropzone((files) => choose({ files, options: newOptions() })),
        disclosure("Where to get one", exports),
      ),
    ),
  ];
}

export async function columns() {
  if (!plan) return nothingYet("Choose a file or a feed, and its columns are shown here.");
  const next = stepActions(
    "products",
    plan.files && h("span.muted.grow", fileNames(plan.files)),
    stepLink("shop", "Continue", "button.primary"),
  );
  if (hasColumns()) return [await review(plan), next];
  return [
    h("p.panel", `${PLATFORMS[plan.source.platform]} names its own fields, so there are no columns to check.`),
    next,
  ];
}

async function begin() {
  const { files, source, options } = plan;
  if (files) {
    sending = upload(files, requestOf(options));
    sending.job.then(() => (sending = null)).catch(() => {}); // a failure stays, for the import step to show
    return;
  }
  sending = null;
  if (hasColumns()) {
    const shop_url = source.options.shop_url ?? (await api("GET", "/settings")).shop.url; // a feed may be hosted elsewhere
    await api("PATCH", `/sources/${source.id}`, { ...readingOf(options), shop_url });
  }
  await api("POST", `/sources/${source.id}/sync`);
}

export async function details() {
  const saved = (await api("GET", "/settings")).shop;
  const samples = plan?.preview?.samples ?? [];
  const sample = samples.find(({ link }) => link) ?? samples[0];
  const ownLink = absolute(sample?.link);
  const guessedUrl = ownLink
    ? new URL(ownLink).origin
    : plan?.source && (hasColumns() ? new URL(plan.source.url).origin : plan.source.url);
  const suggested = { ...saved, url: saved.url ?? guessedUrl };
  async function onsaved() {
    if (plan) await begin();
    goTo(plan ? "import" : "search");
  }
  const save = h("button.button.primary", plan ? "Save and import" : "Save");
  return [
    plan?.source && h("p.notice.good", `Connected: ${PLATFORMS[plan.source.platform]} at ${plan.source.url}`),
    h(
      "div.panel",
      shopForm(
        suggested,
        sample,
        onsaved,
        h("div.row.spread", stepLink(plan && hasColumns() ? "columns" : "products", "Back"), save),
      ),
    ),
  ];
}

export async function importing() {
  const [status, next] = [h("div.panel"), h("span.row")];
  async function again(options = {}) {
    amend(plan.options, options);
    await begin();
    await show();
  }
  const retry = () => plan && h("button.button.primary", { onclick: () => again().catch(fail) }, "Try again");
  function fail(error) {
    fill(status, advice(error.reason ?? error.message, { kind: "error" }));
    fill(next, retry());
  }
  const onfinish = (job) =>
    fill(next, job.status === "succeeded" ? stepLink("search", "Try your search", "button.primary") : retry());
  const follow = (job) => fill(status, followed(job, { onfinish, fix: plan ? again : undefined }));

  async function show() {
    fill(next);
    if (sending) {
      fill(status, sending.element);
      sending.job.then(follow, fail);
      return true;
    }
    const { jobs } = await api("GET", "/jobs");
    const latest = jobs.find((job) => ["import", "sync"].includes(job.kind) && !job.report?.dry_run);
    if (latest) follow(latest);
    return Boolean(latest);
  }
  if (!(await show())) return nothingYet("Nothing has been imported from here yet.");
  const later = h(
    "p.muted",
    "Later files go under ",
    h("a", { href: view("catalog") }, "Import"),
    ", and connected shops are under ",
    h("a", { href: view("sources") }, "Sources"),
    ".",
  );
  return [status, later, stepActions("shop", next)];
}
