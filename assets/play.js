// A play button sweeps its slider to the end, as if it were dragged.
"use strict";
(() => {
  let timer = null;

  function stop() {
    if (!ris.playing) return;
    clearInterval(timer);
    ris.playing.setAttribute("aria-pressed", "false");
    ris.playing = null;
    ris.hold(null);
  }

  ris.actions.play = (json, button) => {
    const wasPlaying = ris.playing === button;
    stop();
    if (wasPlaying) return;
    const { name, low, high, step, pause_ms } = JSON.parse(json);
    const stride = step * Math.max(1, Math.round((high - low) / step / 60));
    const isOption = name in ris.state.options;
    let value = Number(isOption ? ris.state.options[name] : ris.settingValue(name));
    if (!(value >= low && value < high)) value = low - stride;

    function advance() {
      value = Math.min(value + stride, high);
      (isOption ? ris.state.options : ris.state.settings)[name] = value;
      ris.change({});
      if (value === high) stop();
    }

    ris.playing = button;
    button.setAttribute("aria-pressed", "true");
    ris.hold(name);
    timer = setInterval(() => ris.waitingForLead() || advance(), pause_ms);
    advance();
  };

  const takesOver = (event) => event.target.closest?.("[data-slider], [data-action]:not([data-action=play], [data-action=camera])");
  document.addEventListener("pointerdown", (event) => takesOver(event) && stop(), true);
  document.addEventListener("keydown", (event) => (event.key === "Escape" || event.target.role === "slider") && stop(), true);
})();
