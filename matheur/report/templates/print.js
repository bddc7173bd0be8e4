
const PAPER_HEIGHT = 950; // in pixels, of what both A4 and Letter leave inside the margins
const TYPE_SIZES = [13, 12, 11, 10, 9, 8];

// Of one route, or of all if none is named.
function printSheets(route) {
  for (const sheet of document.querySelectorAll(".sheet")) sheet.classList.toggle("printed", !route || sheet.dataset.route === route);
  document.body.classList.add("sheets-only");
  print();
}

// Gives each sheet the largest type in which it fits on a page. One that cannot runs on, in a middling size.
function fitSheets() {
  const [onScreen, onPaper] = ["on-screen", "on-paper"].map((id) => document.getElementById(id));
  [onScreen.media, onPaper.media] = ["not all", "all"];
  document.body.classList.add("measuring");
  let tooLong = [...document.querySelectorAll(".sheet")];
  for (const size of TYPE_SIZES) {
    for (const sheet of tooLong) sheet.style.setProperty("--print", `${size}px`);
    tooLong = tooLong.filter((sheet) => sheet.offsetHeight > PAPER_HEIGHT);
  }
  for (const sheet of tooLong) sheet.style.removeProperty("--print");
  document.body.classList.remove("measuring");
  [onScreen.media, onPaper.media] = ["screen", "print"];
}

addEventListener("beforeprint", () => {
  fitSheets();
  course.replaceChildren();
  map.setAttribute("viewBox", whole.join(" "));
  map.style.setProperty("--label", `${Math.max(whole[2] / 70, whole[3] / 42)}px`);
});
addEventListener("afterprint", () => {
  document.body.classList.remove("sheets-only");
  show(box);
});
