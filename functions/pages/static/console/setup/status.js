import { h } from "../../common/dom.js";
import { counted, moment, number } from "../../common/format.js";
import { api } from "../api.js";
import { action, figures, heading, panel, redraw, table, tag } from "../parts.js";
import { plainly } from "./advice.js";

const TASKS = { pictures: "Pictures", rebuild: "Rebuild and expiry", train: "Training", backup: "Backup" };
const STARTERS = { server: "by the server", command: "by a command", aws: "by the AWS schedule" };
const TONES = { succeeded: "good", failed: "bad" };
const UNITS = { day: 86_400, hour: 3_600, minute: 60 };

const size = (bytes) => (bytes >= 1e9 ? `${number(bytes / 1e9, 1)}\u00a0GB` : `${number(bytes / 1e6, 1)}\u00a0MB`);
const withCode = (text) => text.split("`").map((part, at) => (at % 2 ? h("code", part) : part));
const outcome = (name) => tag(name ?? "not yet", TONES[name]);
const item = (title, ...about) => h("li", h("div.grow", h("div.row", title), about));

function ago(time) {
  if (!time) return "Never";
  const seconds = (Date.now() - new Date(time)) / 1000;
  const unit = Object.keys(UNITS).find((name) => seconds >= UNITS[name]);
  return unit ? `${counted(Math.floor(seconds / UNITS[unit]), unit)} ago` : "Just now";
}

function task(run) {
  const times = [
    run.started_at && `Started ${moment(run.started_at)} ${STARTERS[run.started_by]}.`,
    run.next_at && `Next: ${moment(run.next_at)}.`,
  ];
  return item(
    [h("b", TASKS[run.task]), outcome(run.outcome), run.overdue && tag("overdue", "bad")],
    run.note && h("p", withCode(run.note)),
    h("p.muted", times.filter(Boolean).join(" ")),
  );
}

function source({ options, url, last_sync, synced_at, next_sync_at }) {
  return item(
    [h("b", options.name ?? url), outcome(last_sync?.status)],
    last_sync?.error && h("p", withCode(plainly(last_sync.error))),
    h("p.muted", `Last synced: ${moment(synced_at)}. Next: ${moment(next_sync_at)}.`),
  );
}

function disks(data, backups) {
  const rows = [
    { name: "Data", ...data },
    { name: "Backups", ...backups.disk },
  ];
  const held = backups.made_at.length;
  return panel(
    "Disk",
    table("Folders", rows, {
      Folder: (row) => [h("b", row.name), h("p.muted", row.folder)],
      Size: (row) => size(row.used_bytes),
      Free: (row) => `${size(row.free_bytes)} of ${size(row.total_bytes)}`,
    }),
    held > 0 &&
      h(
        "p.notice",
        `${counted(held, "backup")}, the oldest from ${moment(backups.made_at[0])}. `,
        "A shopper who was erased since then is still in it, until it is rotated out.",
      ),
  );
}

export async function status() {
  const { warnings, products, tasks, sources, disk, backups } = await api("GET", "/status");
  const last = (name) => ago(tasks.find((run) => run.task === name).succeeded_at);
  const synced = sources.map((each) => each.synced_at).filter(Boolean);
  const hasBackups = tasks.some((run) => run.task === "backup");
  return [
    heading("Status", "What runs by itself, and whether anything needs you.", action("Refresh", redraw)),
    warnings.length
      ? panel(
          counted(warnings.length, "warning"),
          warnings.map((warning) => h("p.problem", withCode(plainly(warning.message)))),
        )
      : h("div.panel", h("p", tag("all is well", "good"), " Nothing needs your attention.")),
    figures({
      Products: number(products),
      "Last sync": sources.length ? ago(synced.sort().at(-1)) : "No source",
      "Last rebuild": last("rebuild"),
      ...(hasBackups ? { "Last backup": last("backup") } : { "Last training": last("train") }),
    }),
    h(
      "div.columns",
      panel("Every night", h("ul.items", tasks.map(task))),
      h(
        "div.stack",
        panel(
          "Sources",
          sources.length ? h("ul.items", sources.map(source)) : h("p.muted", "No shop or feed is connected."),
        ),
        disk && disks(disk, backups),
      ),
    ),
  ];
}
