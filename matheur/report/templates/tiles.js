
// The street map behind the routes: the tiles that are in view, at the level that suits the zoom.
const tiles = document.getElementById("tiles");
const [worldLeft, worldTop, worldWidth] = tiles.dataset.world.split(" ").map(Number);
const DEEPEST_LEVEL = 18; // which nearly every tile server has

function tilesInView() {
  const level = Math.max(0, Math.min(DEEPEST_LEVEL, Math.round(Math.log2(worldWidth / pixel() / 256))));
  const count = 2 ** level;
  const side = worldWidth / count;
  const { left, top, right, bottom } = map.getBoundingClientRect();
  const [first, last] = [onMap({ clientX: left, clientY: top }), onMap({ clientX: right, clientY: bottom })];
  const inView = new Map();
  for (let column = Math.floor((first.x - worldLeft) / side); worldLeft + column * side < last.x; column++) {
    for (let row = Math.max(0, Math.floor((first.y - worldTop) / side)); row < count && worldTop + row * side < last.y; row++) {
      const numbers = { z: level, x: ((column % count) + count) % count, y: row };
      const href = tiles.dataset.template.replace(/[{]([xyz])[}]/g, (_, name) => numbers[name]);
      const width = side * 1.002; // or seams show
      inView.set(`${level}/${column}/${row}`, { href, x: worldLeft + column * side, y: worldTop + row * side, width, height: width });
    }
  }
  return inView;
}

map.addEventListener("moved", () => {
  if (!map.getBoundingClientRect().width) return;
  const wanted = tilesInView();
  for (const tile of [...tiles.children]) wanted.delete(tile.dataset.key) || tile.remove();
  for (const [key, attributes] of wanted) {
    const tile = draw(tiles, "image", { ...attributes, "data-key": key });
    tile.addEventListener("error", () => (tile.style.display = "none")); // offline, the page looks as it does without tiles
  }
});
