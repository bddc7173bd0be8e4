"use strict";
const map = document.getElementById("map");
const tip = document.getElementById("tip");
const whole = map.getAttribute("viewBox").split(" ").map(Number);
let box = [...whole];
let chosen = null;
let dragged = null;

function show(next) {
  box = next;
  map.setAttribute("viewBox", box.join(" "));
  map.style.setProperty("--label", `${11 / map.getScreenCTM().a}px`); // labels keep their size on the screen
  hideCrowdedLabels();
}

function hideCrowdedLabels() {
  const labels = [...map.querySelectorAll("text")];
  const frames = labels.map((label) => label.getBoundingClientRect());
  const shown = [];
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

function choose(route) {
  chosen = route === chosen ? null : route;
  document.body.classList.toggle("choosing", chosen !== null);
  for (const part of document.querySelectorAll("[data-route]")) {
    part.classList.toggle("chosen", part.dataset.route.split(" ").includes(chosen));
  }
  for (const list of document.querySelectorAll(".list, .lanes")) {
    const row = list.querySelector(".chosen")?.getBoundingClientRect();
    const frame = list.getBoundingClientRect();
    if (row && (row.top < frame.top + 30 || row.bottom > frame.bottom)) list.scrollTop += row.top - frame.top - 60;
  }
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

document.addEventListener("click", (event) => {
  if (dragged?.moved || event.target.closest(".sheet, button")) return;
  const routes = event.target.closest("[data-route]")?.dataset.route.split(" ").filter(Boolean) ?? [];
  // Clicking a shared customer again goes on to its next route.
  if (routes.length) choose(routes[(routes.indexOf(chosen) + 1) % routes.length]);
  else if (map.contains(event.target)) choose(null);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") choose(null);
  if (event.key === "Enter" && event.target.dataset.route) choose(event.target.dataset.route);
});

addEventListener("resize", () => show(box));
addEventListener("beforeprint", () => show([...whole]));
show(box);
