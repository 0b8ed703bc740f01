// Chart.js, in the console's colours. Screen readers cannot read a canvas, so each has its figures in an ARIA label.

import { h } from "../common/dom.js";

export const COLOURS = ["#1d7a65", "#d9822b", "#5b6fc9"];
const GRID = { color: "#eeeeea" };

Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: "#5a635f" });
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;

export function chart(description, configuration, height) {
  const canvas = h("canvas", { role: "img", "aria-label": description });
  const frame = h("div.chart", { style: height ? { height: `${height}px` } : {} }, canvas);
  new Chart(canvas, configuration);
  return frame;
}

export function releaseCharts(within) {
  for (const canvas of within.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
}

/** `series` maps each line's label to its values. */
export function lines(labels, series, format) {
  const datasets = Object.entries(series).map(([label, data], at) => ({
    label,
    data,
    borderColor: COLOURS[at],
    backgroundColor: COLOURS[at],
    fill: at === 0 && { target: "origin", above: `${COLOURS[0]}14` },
    borderWidth: 2,
    pointRadius: data.filter((value) => value !== null).length > 7 ? 0 : 2.5,
    cubicInterpolationMode: "monotone",
  }));
  const options = {
    interaction: { mode: "index", intersect: false },
    plugins: {
      legend: { display: datasets.length > 1, align: "end", labels: { boxWidth: 9, boxHeight: 9 } },
      tooltip: { callbacks: { label: ({ dataset, raw }) => `${dataset.label}: ${format(raw)}` } },
    },
    scales: {
      x: { grid: { display: false }, ticks: { maxTicksLimit: 6, maxRotation: 0, autoSkipPadding: 16 } },
      y: { beginAtZero: true, grid: GRID, border: { display: false }, ticks: { maxTicksLimit: 5, callback: format } },
    },
  };
  const latest = datasets.map(({ label, data }) => `${label}: ${format(data.at(-1))}`).join(", ");
  return chart(`By day. On ${labels.at(-1)}, ${latest}`, { type: "line", data: { labels, datasets }, options });
}

/** Horizontal bars for `[name, share]` pairs. */
export function bars(pairs, format) {
  if (!pairs.length) return h("p.muted", "Nothing yet.");
  const dataset = {
    data: pairs.map(([, value]) => value),
    backgroundColor: COLOURS[0],
    borderRadius: 4,
    barThickness: 14,
  };
  const options = {
    indexAxis: "y",
    plugins: { legend: { display: false }, tooltip: { callbacks: { label: ({ raw }) => format(raw) } } },
    scales: {
      x: { min: 0, max: 1, grid: GRID, border: { display: false }, ticks: { maxTicksLimit: 3, callback: format } },
      y: { grid: { display: false }, ticks: { autoSkip: false } },
    },
  };
  const labels = pairs.map(([name]) => (name.length > 22 ? `${name.slice(0, 21)}…` : name));
  const description = pairs.map(([name, value]) => `${name}: ${format(value)}`).join(", ");
  return chart(description, { type: "bar", data: { labels, datasets: [dataset] }, options }, 40 + 28 * pairs.length);
}

/** For each name, a bar from `low` to `high` with a dot at `value`. The axis always includes `baseline`, if given. */
export function intervals(named, format, baseline) {
  const [labels, spans] = [Object.keys(named), Object.values(named)];
  const dots = {
    type: "line",
    data: spans.map(({ value }) => value),
    showLine: false,
    pointRadius: 5,
    backgroundColor: COLOURS[0],
  };
  const ranges = {
    data: spans.map(({ low, high }) => [low, high]),
    backgroundColor: `${COLOURS[0]}40`,
    barThickness: 14,
    borderRadius: 7,
    borderSkipped: false,
  };
  const grid = { color: ({ tick }) => (tick?.value === baseline ? Chart.defaults.color : GRID.color) };
  const x = {
    beginAtZero: false,
    suggestedMin: baseline,
    suggestedMax: baseline,
    grace: "10%",
    grid,
    ticks: { maxTicksLimit: 7, callback: format },
  };
  const options = {
    indexAxis: "y",
    events: [],
    plugins: { legend: { display: false } },
    scales: { x, y: { grid: { display: false } } },
  };
  const description = labels
    .map((name, at) => `${name}: ${format(spans[at].low)} to ${format(spans[at].high)}`)
    .join(", ");
  return chart(
    description,
    { type: "bar", data: { labels, datasets: [dots, ranges] }, options },
    50 + 36 * labels.length,
  );
}
