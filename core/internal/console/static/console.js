// Conveniences only: every page works without this file.
"use strict";

addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  if (search && event.key === "/" && !event.ctrlKey && !event.metaKey && !event.target.matches("input, textarea, select")) {
    event.preventDefault();
    search.select();
    search.focus();
  }
});

// A form that opens takes the focus.
addEventListener("toggle", (event) => {
  if (event.newState === "open") event.target.querySelector("label > :is(input, select, textarea)")?.focus();
}, true);

// The overview is replaced in place, which keeps the scroll, the focus and a half-typed search.
async function refreshOverview() {
  try {
    const response = await fetch(schedule.refresh, { signal: AbortSignal.timeout(schedule.seconds * 1000) });
    if (response.redirected) return location.assign(response.url); // The session has ended.
    if (!response.ok) throw new Error(response.statusText);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
    fresh.querySelector("noscript").remove();
    const main = document.querySelector("main");
    const focused = [...main.querySelectorAll("a")].indexOf(document.activeElement);
    main.replaceChildren(...fresh.childNodes);
    main.querySelectorAll("a")[focused]?.focus({ preventScroll: true });
  } catch {
    document.getElementById("stale").hidden = false;
  }
}

const schedule = document.querySelector("[data-refresh]")?.dataset;
if (schedule) setInterval(refreshOverview, schedule.seconds * 1000);
