// Keeps one request in flight for each panel, and sends only the newest of those that wait.
// A slider that sent every move would flood the server and never repaint.
"use strict";
(() => {
  const TIMEOUT_MS = 180000;
  const AWAY = "The server is away. Your scenario is kept, and the page will catch up when it is back.";
  const gates = {};

  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  // The reply, or null if the server cannot be reached.
  async function post(name, request) {
    try {
      const response = await fetch(`_panel/${name}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(request),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      if (response.ok) return await response.json();
      if ([502, 503, 504].includes(response.status)) return null;
      const why = response.status === 413 ? "This is too large for the server." : "The server could not do that.";
      return { error: `${why} Change a setting or reload the page.` };
    } catch {
      return null;
    }
  }

  async function drain(name, gate) {
    let failures = 0;
    while (gate.next) {
      const request = gate.next;
      gate.next = null;
      const reply = await post(name, request);
      // One failure is usually a worker being replaced, which is not worth a message.
      failures = reply ? 0 : failures + 1;
      if (failures !== 1) ris.setError("server", reply ? null : AWAY);
      if (!reply || reply.busy) {
        gate.next ??= request;
        await pause(failures === 1 ? 200 : 600 + 900 * Math.random());
        continue;
      }
      const latest = !gate.next;
      if (latest && reply.more) gate.next = { ...request, more: reply.more };
      ris.apply(name, reply, request, latest);
      // The CDF is in no hurry while a slider needs the browser for the scene.
      await pause(Math.max(reply.pause_ms ?? 0, ris.dragging && name === "cdf" ? 700 : 0));
    }
  }

  // Ask panel `name` for `request`, now or as soon as its last reply is in.
  ris.ask = (name, request) => {
    const gate = (gates[name] ??= {});
    gate.next = request;
    gate.working ??= drain(name, gate).finally(() => (gate.working = null));
  };

  ris.waitingForLead = () => Boolean(gates[document.querySelector("[data-leads]").dataset.panel]?.next);

  // Whether every panel has caught up.
  ris.idle = () => Object.keys(gates).length > 0 && Object.values(gates).every((gate) => !gate.working);
})();
