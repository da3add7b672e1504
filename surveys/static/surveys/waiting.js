// Follows a job's progress, and reloads the page once the job has ended.

import { fetchPage } from "./live.js";

async function check() {
  try {
    const page = await fetchPage(location.href);
    if (!page.getElementById("waiting")) return location.reload();
    for (const id of ["progress", "progress-text"]) document.getElementById(id)?.replaceWith(page.getElementById(id));
  } catch {}
  setTimeout(check, 1000);
}

setTimeout(check, 1000);
