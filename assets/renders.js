// Dash has every component check its state after each of some 80 small changes that one repaint
// makes, which takes as long as drawing does. While a slider is held, they check once a frame.
// This uses Dash's private store; without it the page is the same, and a drag repaints less often.
Object.defineProperty(window, "store", {
  configurable: true,
  set(store) {
    Object.defineProperty(window, "store", { value: store, writable: true });
    const { subscribe } = store;
    store.subscribe = (listener) => {
      let due = null;
      function tell() {
        due = null;
        listener();
      }
      return subscribe(() => {
        if (!window.dash_clientside.sliders.isHeld()) listener();
        else if (due === null) due = requestAnimationFrame(tell);
      });
    };
  },
});
