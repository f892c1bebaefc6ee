// Dash gives up on a request that is lost, which leaves the page blank. This sends it again.
"use strict";
(() => {
  const AWAY = "The server is away. Your scenario is kept, and the page will catch up when it is back.";
  const send = window.fetch;
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  function say(text) {
    let line = document.getElementById("connection");
    if (!line) {
      line = document.body.appendChild(Object.assign(document.createElement("p"), { id: "connection", role: "alert" }));
    }
    line.textContent = text;
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("/_dash-")) return send(address, options);
    for (let failures = 0; ; failures++) {
      try {
        const response = await send(address, { ...options, signal: AbortSignal.timeout(10000 * (failures + 1)) });
        if (![502, 503, 504].includes(response.status)) {
          await response.clone().arrayBuffer(); // a reply can also be lost half way
          if (failures) say("");
          return response;
        }
      } catch {
        // Sent again below.
      }
      // One failure is usually a worker being replaced, which is not worth a message.
      if (failures) say(AWAY);
      await pause(failures ? 600 + 900 * Math.random() : 200);
    }
  };

  // Dash loads plots and sliders late, and cannot load one twice.
  addEventListener("error", (event) => event.target.tagName === "SCRIPT" && say("Part of the page did not arrive; reload it."), true);
})();
