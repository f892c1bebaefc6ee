// The lines of components/parts.py: an error, what is being worked on, and notices.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const line = (id) => document.getElementById(id) ?? document.createElement("p");

  document.addEventListener("click", ({ target }) => target.id === "dismiss" && line("notice").replaceChildren());

  dash.messages = {
    // It stays until the next change.
    fail(text) {
      line("error").append(line("error").textContent && " ", text);
    },

    // What was said of earlier steps may no longer be true.
    clearNotices() {
      for (const old of line("notice").querySelectorAll("p:not(.lasts)")) old.remove();
    },

    clearError() {
      if (line("error").textContent) line("error").textContent = "";
    },

    notify(text, { lasts = false, id } = {}) {
      for (const old of [...line("notice").children]) if (old.firstChild.textContent === text) old.remove();
      const notice = Object.assign(document.createElement("p"), { textContent: text }, id && { id });
      line("notice").append(notice);
      [...line("notice").children].at(-5)?.remove();
      if (lasts) notice.className = "lasts";
      else setTimeout(() => notice.remove(), 15000);
      return notice;
    },

    async during(text, promise) {
      const timer = setTimeout(() => line("working").replaceChildren(text), 300);
      try {
        return await promise;
      } finally {
        clearTimeout(timer);
        line("working").replaceChildren();
      }
    },
  };
})();
