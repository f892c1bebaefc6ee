// Dash gives up on a request that is lost, which leaves the page blank or a panel stuck. Its hooks
// never hear of the layout's requests, so this wraps fetch, and sends any of them again.
(() => {
  const AWAY = "The server is away. Your scenario is kept, and the page will catch up when it is back.";
  const send = window.fetch;
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  let failed = false;
  let opened = false; // from then on, a reply may rightly take long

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
      // Not AbortSignal.timeout, which also spoils a reply that has come but is not yet read.
      const request = new AbortController();
      const limit = setTimeout(() => request.abort(), opened ? 180000 : 10000 * (failures + 1));
      try {
        const response = await send(address, { ...options, signal: request.signal });
        if (![502, 503, 504].includes(response.status)) {
          await response.clone().arrayBuffer(); // a reply can also be lost half way
          opened ||= Boolean(document.querySelector("main") && response.ok && options?.method === "POST");
          if (!response.ok)
            say(
              `${response.status === 413 ? "This is too large for the server." : "The server could not do that."} Change a setting or reload the page.`,
            );
          else if (document.getElementById("connection")?.textContent === AWAY || failed) say("");
          failed = !response.ok;
          return response;
        }
      } catch {
        // Sent again below.
      } finally {
        clearTimeout(limit);
      }
      // One failure is usually a worker being replaced, which is not worth a message.
      if (failures) say(AWAY);
      await pause(failures ? 600 + 900 * Math.random() : 200);
    }
  };

  // Dash loads plots and sliders late, and cannot load one twice.
  addEventListener(
    "error",
    (event) => event.target.tagName === "SCRIPT" && say("Part of the page did not arrive; reload it."),
    true,
  );
})();
