
// The chosen route's arrows and stop numbers. They are drawn here, since a large plan would need too many.
const course = document.getElementById("course");

function draw(parent, tag, attributes) {
  const shape = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
}

function chosenLine() {
  return map.querySelector("g.chosen > .reach");
}

function drawCourse() {
  course.replaceChildren();
  const line = chosenLine();
  if (!line) return;
  const size = pixel();
  course.setAttribute("fill", line.parentNode.getAttribute("stroke"));
  if (map.matches(".on-streets")) drawArrowsAlong([...line.points], size);
  else [...line.points].forEach((to, i, path) => i && drawArrowBetween(path[i - 1], to, size));
  const stops = [...line.parentNode.querySelectorAll(".stops")].flatMap((trip) => [...trip.points]);
  const rows = document.querySelectorAll(`#route-${chosen} :is(.visit, tr.faulty)`);
  for (const { at, numbers } of huddles(stops, 18 * size)) {
    const has = (selector) => numbers.some((number) => rows[number - 1].matches(selector));
    drawNumber(at, inRuns(numbers), has(".faulty") ? "marked" : has(":has(.overdue)") ? "tardy" : "", size);
  }
}

function apart(from, to) {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

function drawArrowBetween(from, to, size) {
  if (apart(from, to) >= 36 * size) drawArrow(from, to, 0.55, size); // off the middle, clear of a way back
}

// At even steps, since a street has many short pieces.
function drawArrowsAlong(path, size) {
  const lengths = path.slice(1).map((to, i) => apart(path[i], to));
  const step = Math.max(110 * size, lengths.reduce((sum, length) => sum + length, 0) / 400);
  let ahead = step / 2;
  lengths.forEach((length, i) => {
    for (; ahead < length; ahead += step) drawArrow(path[i], path[i + 1], ahead / length, size);
    ahead -= length;
  });
}

function drawArrow(from, to, share, size) {
  const [east, south] = [to.x - from.x, to.y - from.y];
  const place = `translate(${from.x + share * east},${from.y + share * south})`;
  const turn = `rotate(${(180 * Math.atan2(south, east)) / Math.PI})`;
  draw(course, "polygon", { points: "8,0 -6,-7 -3,0 -6,7", transform: `${place} ${turn} scale(${size})` });
}

function drawNumber(at, text, mark, size) {
  const badge = draw(course, "g", { transform: `translate(${at.x},${at.y}) scale(${size})` });
  const width = Math.max(19, 7 * text.length + 8);
  draw(badge, "rect", { x: -width / 2, y: -9.5, width, height: 19, rx: 9.5, class: mark });
  draw(badge, "text", { y: 4 }).textContent = text;
}

// Stops whose numbers would cover each other share a badge.
function huddles(stops, reach) {
  const groups = [];
  stops.forEach((at, i) => {
    const covers = (group) => Math.hypot((group.at.x - at.x) / Math.min(2, group.numbers.length + 0.3), group.at.y - at.y) < reach;
    const near = groups.find(covers);
    if (near) near.numbers.push(i + 1);
    else groups.push({ at, numbers: [i + 1] });
  });
  return groups;
}

// Such as 3–5,9.
function inRuns(numbers) {
  const runs = [];
  for (const number of numbers) {
    if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
    else runs.push([number, number]);
  }
  const words = runs.map(([first, last]) => (first === last ? first : `${first}–${last}`));
  return words.slice(0, 2).join(",") + (words.length > 2 ? "…" : "");
}
