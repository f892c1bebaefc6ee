// Draws figures/wave.py's field as it moves in time, and beside it the elements' arrows, head to tail.
(() => {
  const [PERIOD_MS, FRAME_MS, TURN_MS] = [1400, 33, 600];
  const SKY = 2.2; // wavelengths of room above the RIS
  const [CREST, TROUGH] = [
    [232, 72, 44],
    [24, 128, 224],
  ];
  const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const PARTS = `
    <div class="wave-side"><div class="wave-plane">
      <canvas role="img" aria-label="The wave that leaves the RIS"></canvas><svg aria-hidden="true"></svg>
      <span class="wave-ris">RIS</span><span class="wave-source">Source</span>
      <button class="wave-receiver" title="Drag it, or use the arrow keys"><span>Receiver</span></button>
      <button class="wave-pause"></button>
    </div></div>
    <div class="wave-chain"><strong></strong><svg aria-hidden="true"></svg>
      <small>An arrow for each element, in its color. The gold bar is their sum.</small></div>`;

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const color = (index, count) => `hsl(${285 - (165 * index) / Math.max(count - 1, 1)} 62% 50%)`;
  const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;

  class Wave {
    constructor(element, onMove) {
      element.innerHTML = PARTS;
      this.find = (selector) => element.querySelector(selector);
      this.isShown = () => element.isConnected;
      this.shown = []; // the arrows' angles, which lag the figure's while they turn
      this.time = 0;
      this.find(".wave-pause").onclick = () => this.pause(!this.isPaused);
      this.find(".wave-receiver").disabled = !onMove;
      if (onMove) this.letDrag(onMove);
      this.pause(isCalm);
      requestAnimationFrame((now) => this.tick(now));
    }

    pause(isPaused) {
      this.isPaused = isPaused;
      this.find(".wave-pause").textContent = isPaused ? "Play" : "Pause";
    }

    letDrag(onMove) {
      const [plane, handle] = [this.find(".wave-plane"), this.find(".wave-receiver")];
      const moveTo = ([right, under]) => {
        const { width, depth } = this.figure.plane;
        const inside = [clamp(right, -width / 2, width / 2), clamp(under, 2, depth)];
        this.receiver = inside.map((value) => Math.round(10 * value) / 10);
        this.place(handle, this.receiver);
        onMove(this.receiver);
      };
      const follow = ({ x, y }) => {
        const [box, { width }] = [plane.getBoundingClientRect(), this.figure.plane];
        moveTo([((x - box.x) / box.width - 0.5) * width, ((y - box.y) / box.width) * width - SKY]);
      };
      plane.onpointerdown = (event) => {
        // A finger elsewhere on the plane may be scrolling the page.
        const isMeant =
          handle.contains(event.target) || (event.pointerType !== "touch" && event.target.tagName !== "BUTTON");
        if (event.button || !isMeant) return;
        this.isHeld = true;
        plane.setPointerCapture(event.pointerId);
        if (!handle.contains(event.target)) follow(event);
      };
      plane.onpointermove = (event) => this.isHeld && follow(event);
      plane.onlostpointercapture = () => {
        this.isHeld = false;
        handle.focus({ preventScroll: true });
      };
      handle.onkeydown = (event) => {
        if (!STEPS[event.key]) return;
        event.preventDefault();
        moveTo(STEPS[event.key].map((way, i) => this.receiver[i] + way));
      };
    }

    place(element, [right, under]) {
      const { width, depth } = this.figure.plane;
      element.style.left = `${50 + (100 * right) / width}%`;
      element.style.top = `${(100 * (under + SKY)) / (depth + SKY)}%`;
    }

    show(figure) {
      const { plane, field, elements, source, receiver, arrows, sum } = figure;
      const canvas = this.find("canvas");
      if (!this.figure) {
        Object.assign(canvas, { width: plane.width * plane.samples, height: plane.depth * plane.samples });
        this.image = new ImageData(canvas.width, canvas.height);
        this.find(".wave-side").style.setProperty("--aspect", plane.width / (plane.depth + SKY));
        this.find(".wave-plane svg").setAttribute(
          "viewBox",
          `${-plane.width / 2} ${-SKY} ${plane.width} ${plane.depth + SKY}`,
        );
      }
      this.figure = figure;
      this.field = Int8Array.from(atob(field), (letter) => letter.charCodeAt(0));
      if (!this.isHeld) this.receiver = receiver;
      this.place(this.find(".wave-receiver"), this.receiver);
      this.place(this.find(".wave-source"), [source[0], source[1] + 0.9]);
      this.place(this.find(".wave-ris"), [elements.at(-1) + 0.7, -0.6]);
      const [x, y] = source;
      this.find(".wave-plane svg").innerHTML = [
        `<path class="wave-rays" d="M${elements[0]},0L${source}L${elements.at(-1)},0"/>`,
        `<path class="wave-mast" d="M${x},${y - 0.7}l0.8,1.4h-1.6z"/>`,
        ...elements.map((at, i) => `<path d="M${at - 0.22},0v-1.1h0.44v1.1z" fill="${color(i, elements.length)}"/>`),
      ].join("");
      this.find("strong").textContent = sum;
      const turns = arrows.length === this.shown.length && !this.isHeld && !isCalm;
      this.turn = { from: turns ? this.shown : arrows, began: performance.now() };
      this.paintField();
      this.paintChain(performance.now());
    }

    tick(now) {
      if (!this.isShown()) return;
      requestAnimationFrame((later) => this.tick(later));
      if (!this.figure || now - this.paintedAt < FRAME_MS) return;
      this.paintedAt = now;
      if (this.turn) this.paintChain(now);
      if (this.isPaused) return;
      this.time = (2 * Math.PI * now) / PERIOD_MS;
      this.paintField();
    }

    // The real part of the field times exp(jωt). Where there is none, the page shows through.
    paintField() {
      const [cos, sin, { field }, pixels] = [Math.cos(this.time), Math.sin(this.time), this, this.image.data];
      for (let at = 0; at < field.length; at += 2) {
        const value = field[at] * cos - field[at + 1] * sin;
        const tint = value > 0 ? CREST : TROUGH;
        for (let part = 0; part < 3; part++) pixels[2 * at + part] = tint[part];
        pixels[2 * at + 3] = 2 * Math.abs(value);
      }
      this.find("canvas").getContext("2d").putImageData(this.image, 0, 0);
    }

    paintChain(now) {
      const share = clamp((now - this.turn.began) / TURN_MS, 0, 1);
      const eased = share * share * (3 - 2 * share);
      const wrapped = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));
      this.shown = this.turn.from.map((from, i) => from + eased * wrapped(this.figure.arrows[i] - from));
      if (share === 1) this.turn = null;
      const points = [[0, 0]];
      for (const angle of this.shown)
        points.push([points.at(-1)[0] + Math.cos(angle), points.at(-1)[1] - Math.sin(angle)]);
      const count = this.shown.length;
      const arrows = this.shown.map((angle, i) => {
        const pose = `translate(${points[i]}) rotate(${(-180 * angle) / Math.PI})`;
        return `<path class="wave-arrow" transform="${pose}" fill="${color(i, count)}" d="M0,-.07H.58V-.24L1,0L.58,.24V.07H0z"/>`;
      });
      // The scale holds the straight chain, so that a curled one looks as short as it is.
      const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
      const left = Math.min(...xs) - 0.5 - Math.max(6 - count, 0) / 2;
      const [top, bottom] = [Math.min(...ys) - 0.6, Math.max(...ys) + 0.6];
      const svg = this.find(".wave-chain svg");
      svg.setAttribute("viewBox", `${left} ${top} ${Math.max(count, 6) + 1} ${bottom - top}`);
      svg.innerHTML = `<path class="wave-sum" d="M0,0L${points.at(-1)}"/>${arrows.join("")}`;
    }
  }

  const waves = new WeakMap(); // by element

  window.risWave = {
    // `onMove` hears where the receiver is dragged to. Without it the receiver stays put.
    show(element, figure, onMove) {
      if (!waves.has(element)) waves.set(element, new Wave(element, onMove));
      waves.get(element).show(figure);
    },
  };
})();
