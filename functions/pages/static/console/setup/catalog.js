import { fill, h } from "../../common/dom.js";
import { counted, moment, number, sentence } from "../../common/format.js";
import { api } from "../api.js";
import { action, check, field, form, heading, panel, redraw, table, tag } from "../parts.js";

const POLL_MS = 1000;
const BAD_ROWS_SHOWN = 50;
const TONES = { succeeded: "good", failed: "bad", cancelled: undefined };

function coverage({ products, hidden, ...having }) {
  const counts = Object.entries(having).map(([what, count]) => `${number(count)} with a ${what}`);
  const reasons = Object.entries(hidden).map(([reason, count]) => `${number(count)} hidden (${reason})`);
  return products > 0 && h("p", `Of ${number(products)}: ${[...counts, ...reasons].join(", ")}.`);
}

function cleared(report) {
  const fields = Object.entries(report.cleared).map(([name, count]) => `${name} (${number(count)})`);
  const verb = report.dry_run ? "Would clear" : "Cleared";
  return fields.length > 0 && h("p.problem", `${verb} in stored products: ${fields.join(", ")}.`);
}

const PROBLEM_COLUMNS = {
  Cause: (problem) => problem.cause,
  "Left out": (problem) => counted(problem.count, problem.left_out),
  Lines: (problem) => problem.lines.join(", ") + (problem.count > problem.lines.length ? ", …" : ""),
};

function outcome(report) {
  const counts = ["created", "updated", "unchanged", "deleted"]
    .map((name) => `${number(report[name])} ${name}`)
    .join(", ");
  const notes = [...report.notes, ...report.files.flatMap((file) => file.notes)];
  const columns = report.files.flatMap((file) => Object.entries(file.columns));
  const collapsible = (title, content) => h("details", h("summary", title), content);
  const refused = { Line: (row) => row.line, Cause: (row) => row.cause };
  const broken = { Product: (row) => row.product_id, Cause: (row) => row.cause };
  return [
    h("p", report.dry_run ? `A check only. Importing would leave ${counts}.` : `${counts}.`),
    coverage(report.coverage),
    cleared(report),
    report.warnings.map((warning) => h("p.problem", `Warning: ${warning}`)),
    notes.map((note) => h("p.muted", note)),
    report.problems.length > 0 &&
      collapsible(
        `${counted(report.problems.length, "kind")} of problem`,
        table("Problems", report.problems, PROBLEM_COLUMNS),
      ),
    report.bad_row_count > 0 &&
      collapsible(
        `${counted(report.bad_row_count, "row")} refused`,
        table("Refused rows", report.bad_rows.slice(0, BAD_ROWS_SHOWN), refused),
      ),
    report.pictures.broken_count > 0 &&
      collapsible(
        `${counted(report.pictures.broken_count, "picture")} broken`,
        table("Broken pictures", report.pictures.broken.slice(0, BAD_ROWS_SHOWN), broken),
      ),
    columns.length > 0 &&
      collapsible(
        "How the columns were read",
        table("Columns", columns, { Column: ([name]) => name, Field: ([, to]) => to }),
      ),
  ];
}

function item(job) {
  const progress = { "aria-label": "Progress", max: job.total, value: job.total ? job.done : null };
  return h(
    "li",
    h(
      "div.grow",
      h(
        "div.row",
        h("b", sentence(job.kind), job.file && ` of ${job.file}`),
        tag(job.status, TONES[job.status]),
        h("span.muted", moment(job.created_at)),
      ),
      job.status === "running" && h("div.row", h("progress", progress), job.step && sentence(job.step)),
      job.error && h("p.problem", job.error),
      job.report && outcome(job.report),
    ),
  );
}

/** Renders the jobs, and polls while one is unfinished and the list is still on the page. */
function pollJobs(list, jobs) {
  fill(list, jobs.length ? jobs.map(item) : h("li.muted", "None yet."));
  if (jobs.every((job) => job.status in TONES)) return;
  setTimeout(async () => {
    if (list.isConnected) pollJobs(list, (await api("GET", "/jobs").catch(() => ({ jobs }))).jobs);
  }, POLL_MS);
}

async function upload({ file, replace, update, dry_run }) {
  if (replace && update) throw new Error("An update deletes nothing. Choose one of the two.");
  if (replace && !dry_run && !confirm("Delete every product that is not in this file?")) return;
  const options = new URLSearchParams({
    name: file.name,
    replace: Boolean(replace),
    update: Boolean(update),
    dry_run: Boolean(dry_run),
  });
  await api("POST", `/imports?${options}`, file);
  redraw();
}

export async function catalog() {
  const [{ total }, { jobs }] = await Promise.all([
    api("POST", "/search", { limit: 0, track: false }),
    api("GET", "/jobs"),
  ]);
  const list = h("ul.items");
  pollJobs(list, jobs);
  const start = (path) => () => api("POST", path).then(redraw);
  const formats = "CSV, Excel, JSON or XML, or a shop platform’s export. Up to 5 MB; gzip a larger one.";
  return [
    heading("Catalog", `${counted(total, "product")} can be found.`),
    h(
      "div.columns",
      panel(
        "Upload products",
        form(
          upload,
          field("Catalog file", h("input", { type: "file", name: "file", required: true }), formats),
          check("Change only the columns that the file has", { name: "update" }),
          check("Delete the products that are not in the file", { name: "replace" }),
          h(
            "div.row",
            h("button.button.primary", "Import"),
            h("button.button", { name: "dry_run", value: "true" }, "Check only"),
          ),
        ),
      ),
      panel(
        "Index",
        h(
          "p.muted",
          "A reindex builds a new index from the stored products and swaps it in while search keeps working. The one before it is kept, so you can go back.",
        ),
        h(
          "div.row",
          action("Reindex", start("/reindex")),
          action("Roll back", start("/reindex/rollback"), { question: "Go back to the previous index?" }),
        ),
      ),
    ),
    panel("Jobs", list),
  ];
}
