// One line for the current error, and notices that the reader dismisses.
"use strict";
(() => {
  const errors = new Map(); // by source, so that one panel's success cannot hide another's error

  ris.setError = (source, text) => {
    errors.delete(source);
    if (text) errors.set(source, text);
    const line = ris.byId("error");
    const newest = errors.get("server") || [...errors.values()].pop() || "";
    if (line && line.textContent !== newest) line.textContent = newest;
  };

  // A notice replaces any other on the same topic.
  ris.notify = (text, seconds, topic = text) => {
    const list = ris.byId("notices");
    for (const old of [...list.children]) if (old.risTopic === topic) old.remove();
    const notice = list.appendChild(document.createElement("p"));
    notice.risTopic = topic;
    notice.appendChild(document.createElement("span")).textContent = text;
    const close = notice.appendChild(document.createElement("button"));
    close.textContent = "Dismiss";
    close.onclick = () => notice.remove();
    if (list.children.length > 5) list.firstChild.remove();
    if (seconds) setTimeout(close.onclick, 1000 * seconds);
  };

  ris.onBoot.push(() => ris.boot.notices.forEach((text) => ris.notify(text)));
})();
