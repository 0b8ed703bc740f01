// Moves a tile of a grid to another position, in three ways:
//   - drag it: anywhere with a mouse, and by its handle on a touch screen, where the rest of a tile scrolls the page;
//   - press its handle, then the arrow keys, then Enter;
//   - press its handle, then the tile whose place it is to take.
// While it moves, tiles are reordered by CSS alone, so the handle keeps its focus and its pointer.

const [DRAG_PIXELS, EDGE_PIXELS, SCROLL_PIXELS] = [6, 70, 14];

const isInside = ({ x, y }, box) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;

/** `arrange(from, to)` gives the tiles' indexes in the order that a drop would leave them in. */
export function makeMovable(grid, { arrange, ondrop, announce }) {
  let held = null;
  let dragEnded = false;
  const tiles = () => [...grid.children];
  const position = () => `Position ${held.to + 1} of ${held.tiles.length}.`;

  function hold(tile) {
    const from = tiles().indexOf(tile);
    held = { tile, tiles: tiles(), from, to: from };
    tile.classList.add("held");
    grid.classList.add("moving");
  }

  function show(tiles, order) {
    order.forEach((index, at) => {
      tiles[index].style.order = at;
      tiles[index].querySelector(".position").textContent = at + 1;
    });
  }

  function moveTo(to) {
    held.to = Math.max(0, Math.min(to, held.tiles.length - 1));
    show(held.tiles, arrange(held.from, held.to));
  }

  function release(drop) {
    if (!held) return;
    const { tile, tiles, from, to, ghost } = held;
    held = null;
    ghost?.remove();
    tile.classList.remove("held");
    grid.classList.remove("moving");
    if (drop && to !== from && tile.isConnected) return ondrop(from, to);
    show(tiles, [...tiles.keys()]);
    announce("Not moved.");
  }

  const positionOf = (tile) => Number(tile.querySelector(".position").textContent) - 1;

  function follow(pointer, grip) {
    if (!held?.ghost) return;
    held.ghost.style.translate = `${pointer.x - grip.x}px ${pointer.y - grip.y}px`;
    const direction = (pointer.y > innerHeight - EDGE_PIXELS) - (pointer.y < EDGE_PIXELS);
    if (direction) scrollBy(0, direction * SCROLL_PIXELS);
    const under = held.tiles.find((tile) => isInside(pointer, tile.getBoundingClientRect()));
    if (under && under !== held.tile) moveTo(positionOf(under));
  }

  function drag(tile, start) {
    const [box, listening] = [tile.getBoundingClientRect(), new AbortController()];
    const grip = { x: start.x - box.left, y: start.y - box.top };
    let [pointer, started] = [start, false];

    function everyFrame() {
      follow(pointer, grip);
      if (!listening.signal.aborted) requestAnimationFrame(everyFrame);
    }

    function onmove(event) {
      pointer = event;
      if (started || Math.hypot(event.x - start.x, event.y - start.y) < DRAG_PIXELS) return;
      started = true;
      const ghost = Object.assign(tile.cloneNode(true), { inert: true, className: "tile ghost" });
      ghost.style.width = `${box.width}px`;
      document.body.append(ghost);
      hold(tile);
      held.ghost = ghost;
      everyFrame();
    }

    function onend(event) {
      listening.abort();
      if (!started) return;
      const dropped = event.type === "pointerup";
      if (dropped) follow(event, grip);
      release(dropped);
      dragEnded = true; // the click that ends a drag must not press what it ends on
      setTimeout(() => (dragEnded = false));
    }

    const { signal } = listening;
    addEventListener("pointermove", onmove, { signal });
    addEventListener("pointerup", onend, { signal });
    addEventListener("pointercancel", onend, { signal });
    addEventListener("keydown", ({ key }) => key === "Escape" && release(false), { signal });
  }

  function onpointerdown(event) {
    const tile = event.target.closest(".tile");
    const byMouse = event.pointerType === "mouse" && !event.target.closest("button");
    if (tile && !held && event.button === 0 && (byMouse || event.target.closest(".handle"))) drag(tile, event);
  }

  function onclick(event) {
    const tile = event.target.closest(".tile");
    if (!dragEnded && !held && !event.target.closest(".handle")) return;
    event.preventDefault();
    event.stopPropagation();
    if (dragEnded) return;
    if (!held) {
      hold(tile);
      return announce(`${position()} Choose its place with the arrow keys and Enter, or press the product there.`);
    }
    if (tile && tile !== held.tile) moveTo(positionOf(tile));
    release(Boolean(tile));
  }

  function onkeydown(event) {
    if (!held) return;
    if (event.key === "Escape" || event.key === "Tab") return release(false);
    const row = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -row, ArrowDown: row, Home: -Infinity, End: Infinity };
    if (!(event.key in steps)) return;
    event.preventDefault();
    moveTo(held.to + steps[event.key]);
    held.tile.scrollIntoView({ block: "nearest" });
    announce(position());
  }

  grid.addEventListener("pointerdown", onpointerdown);
  grid.addEventListener("click", onclick, { capture: true });
  grid.addEventListener("keydown", onkeydown);
  return { cancel: () => release(false) };
}
