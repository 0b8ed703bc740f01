import { drawing } from "./dom.js";

const PATHS = {
  search: "M16 16l5 5M18 11a7 7 0 1 1-14 0 7 7 0 0 1 14 0z",
  camera:
    "M3 9a2 2 0 0 1 2-2h2l2-3h6l2 3h2a2 2 0 0 1 2 2v9a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2zM15.5 13a3.5 3.5 0 1 1-7 0 3.5 3.5 0 0 1 7 0z",
  upload: "M12 16V4M7 9l5-5 5 5M4 16v2a2 2 0 0 0 2 2h12a2 2 0 0 0 2-2v-2",
  close: "M6 6l12 12M18 6L6 18",
  rising: "M3 17l6-6 4 4 8-8M15 7h6v6",
  filters: "M4 7h16M7 12h10M10 17h4",
  next: "M5 12h14M13 6l6 6-6 6",
  talk: "M4 7a3 3 0 0 1 3-3h10a3 3 0 0 1 3 3v6a3 3 0 0 1-3 3h-7l-6 4z",
  spark: "M12 3l2.2 6.8L21 12l-6.8 2.2L12 21l-2.2-6.8L3 12l6.8-2.2z",
  category: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z",
  brand: "M3 4h8l10 10-7 7L3 11zM7.5 8.5h.01",
  product: "M5 8h14l1 12H4zM9 11V7a3 3 0 0 1 6 0v4",
  down: "M6 9l6 6 6-6",
  back: "M19 12H5M11 6l-6 6 6 6",
  recent: "M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0zM12 7v5l3 2",
  warning: "M12 4l9 16H3zM12 10v4M12 17h.01",
};

export const icon = (name) => drawing("icon", 24, [PATHS[name] ?? PATHS.search]);
