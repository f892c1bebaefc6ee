// Knows when a slider is held.
"use strict";
(() => {
  ris.hold = (name) => {
    if (ris.dragging === name) return;
    ris.dragging = name;
    const advice = document.querySelector("#advice");
    if (advice) advice.style.height = name ? `${advice.getBoundingClientRect().height}px` : "";
    ris.releaseAxes();
    if (name) return;
    ris.showControls();
    ris.refresh();
  };

  // Dash spends milliseconds on each move of a slider. On a slow machine that would starve the
  // plots, so there it gets fewer moves, and always the last.
  let skipped = null;
  let nextMove = 0;

  function catchUp() {
    const event = skipped;
    [skipped, nextMove] = [null, 0];
    event?.target.dispatchEvent(new PointerEvent("pointermove", event));
  }

  function thinMoves(event) {
    if (!ris.dragging) return;
    const now = performance.now();
    if (now < nextMove) {
      event.stopPropagation();
      if (!skipped) setTimeout(catchUp, Math.min(nextMove - now, 100));
      return void (skipped = event);
    }
    [skipped, nextMove] = [null, Infinity];
    setTimeout(() => (nextMove = now + Math.min(4 * (performance.now() - now), 150)));
  }

  document.addEventListener("pointermove", thinMoves, true);

  document.addEventListener(
    "pointerdown",
    (event) => ris.boot && ris.hold(event.target.closest?.("[data-slider]")?.dataset.slider ?? ris.dragging),
    true,
  );
  for (const end of ["pointerup", "pointercancel"]) {
    document.addEventListener(end, catchUp, true);
    document.addEventListener(end, () => ris.boot && !ris.playing && ris.hold(null));
  }
})();
