"use strict";
const map = document.getElementById("map");
const tip = document.getElementById("tip");
const whole = map.getAttribute("viewBox").split(" ").map(Number);
let box = [...whole];
let chosen = null;
let dragged = null;

function show(next) {
  const isPan = next !== box && next[2] === box[2];
  box = next;
  map.setAttribute("viewBox", box.join(" "));
  map.classList.toggle("zoomed", box[2] < whole[2]); // until then, a finger on the map scrolls the page
  map.dispatchEvent(new Event("moved"));
  if (isPan) return;
  map.style.setProperty("--label", `${11 * pixel()}px`); // labels keep their size on the screen
  drawCourse();
  hideCrowdedLabels();
}

function pixel() {
  return 1 / (map.getScreenCTM()?.a || 1);
}

function hideCrowdedLabels() {
  const labels = [...map.querySelectorAll(".label.name, .label.chosen"), ...map.querySelectorAll(".label:not(.name, .chosen)")];
  const edges = map.getBoundingClientRect();
  labels.forEach((label) => (label.style.textAnchor = ""));
  labels.map((label) => label.getBoundingClientRect()).forEach(({ left, right }, i) => {
    labels[i].style.textAnchor = left < edges.left ? "start" : right > edges.right ? "end" : ""; // or it would be cut off
  });
  const frames = labels.map((label) => label.getBoundingClientRect());
  const shown = [...course.querySelectorAll("rect")].map((badge) => {
    const { left, right, top, bottom } = badge.getBoundingClientRect();
    return { left, right, top: top + 6, bottom }; // its own label touches it from above
  });
  labels.forEach((label, i) => {
    const a = frames[i];
    const free = !shown.some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom);
    label.style.visibility = free ? "visible" : "hidden";
    if (free) shown.push(a);
  });
}

function onMap(event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
}

function zoom(factor, centre = { x: box[0] + box[2] / 2, y: box[1] + box[3] / 2 }) {
  const scale = Math.min(Math.max(factor, whole[2] / 500 / box[2]), (2 * whole[2]) / box[2]);
  show([centre.x + (box[0] - centre.x) * scale, centre.y + (box[1] - centre.y) * scale, box[2] * scale, box[3] * scale]);
}

function frameChosen() {
  const { x, y, width, height } = chosenLine()?.getBBox() ?? {};
  const margin = 0.15 * Math.max(width, height);
  show(margin ? [x - margin, y - margin, width + 2 * margin, height + 2 * margin] : [...whole]);
}

function choose(route, { framed = true } = {}) {
  chosen = route;
  document.body.classList.toggle("choosing", chosen !== null);
  for (const part of document.querySelectorAll("[data-route]")) {
    part.classList.toggle("chosen", part.dataset.route.split(" ").includes(chosen));
  }
  for (const list of document.querySelectorAll(".list, .lanes")) {
    const row = list.querySelector(".chosen")?.getBoundingClientRect();
    const frame = list.getBoundingClientRect();
    if (row && (row.top < frame.top + 30 || row.bottom > frame.bottom)) list.scrollTop += row.top - frame.top - 60;
  }
  if (framed) frameChosen();
  show(box);
}

function openLinkedSheet(hash) {
  const sheet = document.getElementById(hash.slice(1));
  if (!sheet?.matches(".sheet")) return;
  choose(sheet.dataset.route);
  sheet.scrollIntoView();
}

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 0.8 : 1.25, onMap(event));
}, { passive: false });
document.getElementById("zoom-in").addEventListener("click", () => zoom(0.6));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 0.6));
document.getElementById("zoom-all").addEventListener("click", () => show([...whole]));
document.addEventListener("pointerdown", (event) => {
  dragged = map.contains(event.target) ? { from: onMap(event), x: event.clientX, y: event.clientY, moved: false } : null;
});

document.addEventListener("pointermove", (event) => {
  if (dragged && event.buttons) {
    const here = onMap(event);
    dragged.moved ||= Math.hypot(event.clientX - dragged.x, event.clientY - dragged.y) > 4;
    if (dragged.moved) show([box[0] + dragged.from.x - here.x, box[1] + dragged.from.y - here.y, box[2], box[3]]);
  }
  const owner = event.target.closest?.("[data-tip]");
  tip.hidden = !owner;
  if (owner) {
    tip.textContent = owner.dataset.tip;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-print]")) return printSheets(target.dataset.print);
  if (target.matches(".list a")) return openLinkedSheet(target.hash);
  if (dragged?.moved || target.closest(".sheet, button, a")) return;
  const routes = target.closest("[data-route]")?.dataset.route.split(" ").filter(Boolean) ?? [];
  // Clicking again goes on to a shared customer's next route, and after the last to none.
  const next = routes[routes.indexOf(chosen) + 1] ?? null;
  if (routes.length || map.contains(target)) choose(next, { framed: !map.contains(target) });
});

document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape") choose(null);
  if (key === "Enter" && target.dataset.route) choose(target.dataset.route === chosen ? null : target.dataset.route);
});

addEventListener("resize", () => show(box));
addEventListener("hashchange", () => openLinkedSheet(location.hash));
