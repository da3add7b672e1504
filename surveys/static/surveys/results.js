// Keeps the results page current, and sorts, searches and pages its table without a reload.

import { fetchJson } from "./map.js";
import { createResultsMap } from "./results-map.js";

const POLL_MS = 3000;

const container = document.getElementById("results");
const { level } = container.dataset;
const search = document.getElementById("area-search");
let map = null;
let shown = null;
let latestRefresh = 0;

async function refreshText() {
  const refresh = ++latestRefresh;
  const response = await fetch(location.href);
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (refresh !== latestRefresh) return;
  const focused = document.activeElement.id;
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
  }
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

async function update() {
  if (container.querySelector(".map")) map ??= await createResultsMap(container);
  // District outlines come once, with the map; a mesh's are small and come with its results.
  const response = await fetch(`${container.dataset.results}?by=${level}&geometry=${level !== "district"}`);
  if (!response.ok) throw new Error(response.statusText);
  const text = await response.text();
  if (text === shown) return;
  map?.draw(JSON.parse(text).features);
  await updateStations();
  if (shown === null) map?.focus(new URLSearchParams(location.search).get("area"));
  await refreshText();
  shown = text;
}

async function updateStations() {
  if (!map?.drawStations) return;
  map.drawStations((await fetchJson(container.dataset.stations)).features);
}

async function poll() {
  try {
    if (!document.hidden || shown === null) await update();
    document.getElementById("stale").hidden = true;
  } catch {
    document.getElementById("stale").hidden = false;
  }
  setTimeout(poll, POLL_MS);
}

function showTable(query) {
  history.replaceState(null, "", query);
  refreshText().catch(() => location.reload());
}

document.getElementById("areas").addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (link.dataset.area) {
    container.scrollIntoView();
    map?.focus(link.dataset.area);
  } else {
    showTable(link.search);
    if (link.closest(".pages")) document.getElementById("table").scrollIntoView();
  }
});

search.addEventListener("submit", (event) => {
  event.preventDefault();
  showTable(`?${new URLSearchParams(new FormData(search))}`);
});

poll();
