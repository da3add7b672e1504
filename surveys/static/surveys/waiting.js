// Reloads the page once its job has ended.

async function check() {
  try {
    const response = await fetch(location.href);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (!page.getElementById("waiting")) return location.reload();
  } catch {}
  setTimeout(check, 1000);
}

setTimeout(check, 1000);
