/** @param {number} rgb */
function cssColour(rgb) {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

/** Panes side by side under one camera. A second canvas on top has their titles and marks. */
class Stage {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLCanvasElement} overlay
   * @param {WebGLRenderingContext} context
   * @param {Scene} scene
   */
  constructor(canvas, overlay, context, scene) {
    this.overlay = overlay;
    this.pen = /** @type {CanvasRenderingContext2D} */ (overlay.getContext("2d"));
    this.scene = scene;
    this.renderer = new THREE.WebGLRenderer({ canvas, context });
    this.renderer.setClearColor(0xffffff);
    /** @type {Pane[]} */
    this.panes = [];
    /** @type {Box[]} */
    this.boxes = [];
    /** @type {THREE.Vector3 | undefined} */
    this.picked = undefined;
    this.extent = [1, 1];

    this.camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0, 20);
    this.camera.up.set(0, Number(scene.dim === 2), Number(scene.dim === 3));
    this.orbit = new THREE.OrbitControls(this.camera, overlay);
    this.orbit.screenSpacePanning = true;
    if (scene.dim === 2) {
      this.orbit.enableRotate = false;
      this.orbit.mouseButtons.LEFT = THREE.MOUSE.PAN;
      this.orbit.touches.ONE = THREE.TOUCH.PAN;
    }
    this.orbit.addEventListener("change", () => this.draw());
    this.orbit.addEventListener("end", () => this.findHiddenPeaks());
    window.addEventListener("resize", () => this.arrange());
  }

  /** @param {Pane[]} panes */
  show(panes) {
    this.panes.forEach((pane) => pane.dispose());
    this.panes = panes;
    this.picked = undefined;
    this.arrange();
  }

  /** Shows the whole of the first pane, from where the fixed pictures do. */
  reset() {
    this.orbit.target.set(0, 0, 0);
    this.camera.position.set(0, 0, 0).addScaledVector(new THREE.Vector3(...this.scene.camera), 10);
    this.orbit.update();
    this.camera.updateMatrixWorld();
    const turn = this.camera.matrixWorldInverse.elements;
    const [{ moved, picture }] = this.panes;
    const middle = new THREE.Vector3();
    this.extent = [0, 1].map((axis) => {
      let [low, high] = [Infinity, -Infinity];
      for (const [xs, ys, zs] of [moved, picture.body.coordinates]) {
        xs.forEach((x, i) => {
          const along = turn[axis] * x + turn[4 + axis] * ys[i] + turn[8 + axis] * zs[i];
          [low, high] = [Math.min(low, along), Math.max(high, along)];
        });
      }
      middle.addScaledVector(new THREE.Vector3(turn[axis], turn[4 + axis], turn[8 + axis]), (low + high) / 2);
      return high - low + 0.14;
    });
    this.lookAt(middle, 1);
    this.arrange();
  }

  /**
   * @param {THREE.Vector3} target
   * @param {number} zoom
   */
  lookAt(target, zoom) {
    this.camera.position.add(target).sub(this.orbit.target);
    this.orbit.target.copy(target);
    this.camera.zoom = zoom;
    this.camera.updateProjectionMatrix();
    this.orbit.update();
    this.findHiddenPeaks();
  }

  /** Takes as many columns as show the body the largest. */
  arrange() {
    const count = this.panes.length;
    const frame = /** @type {HTMLElement} */ (this.overlay.parentElement);
    const width = frame.clientWidth;
    if (count === 0 || width === 0) return;
    const [room, titles] = [Math.max(300, Math.min(620, 0.68 * window.innerHeight)), 44];
    /** @type {(columns: number) => number} */
    const scaleWith = (columns) =>
      Math.min(width / columns / this.extent[0], (room / Math.ceil(count / columns) - titles) / this.extent[1]);
    const columns = this.panes.map((_, k) => k + 1).reduce((a, b) => (1.25 * scaleWith(b) > scaleWith(a) ? b : a));
    const [rows, scale] = [Math.ceil(count / columns), scaleWith(columns)];
    const height = Math.ceil(Math.max(scale * this.extent[1] + titles, 0.6 * room / rows));
    const size = { width: Math.floor(width / columns), height };
    this.boxes = this.panes.map((_, k) => ({ x: (k % columns) * size.width, y: Math.floor(k / columns) * size.height, ...size }));

    frame.style.height = `${rows * size.height}px`;
    this.renderer.setPixelRatio(window.devicePixelRatio);
    this.renderer.setSize(width, rows * size.height, false);
    this.overlay.width = width * window.devicePixelRatio;
    this.overlay.height = rows * size.height * window.devicePixelRatio;
    const [right, top] = [size.width / scale / 2, size.height / scale / 2];
    Object.assign(this.camera, { left: -right, right, top, bottom: -top }).updateProjectionMatrix();
    this.orbit.panSpeed = Math.max(rows, columns);
    this.findHiddenPeaks();
  }

  /** A ray takes too long to follow each move of the camera. */
  findHiddenPeaks() {
    this.camera.updateMatrixWorld();
    const ray = new THREE.Raycaster();
    for (const pane of this.scene.dim === 3 ? this.panes : []) {
      for (const mark of pane.marks.filter(({ kind }) => kind === "peak")) {
        ray.setFromCamera(mark.shown.clone().project(this.camera), this.camera);
        const hit = pane.pick(ray);
        mark.isHidden = Boolean(hit && hit.distance < ray.ray.origin.clone().sub(mark.shown).length() - 0.005);
      }
    }
    this.draw();
  }

  draw() {
    this.renderer.setScissorTest(false);
    this.renderer.clear();
    this.renderer.setScissorTest(true);
    this.pen.setTransform(window.devicePixelRatio, 0, 0, window.devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, this.overlay.clientWidth, this.overlay.clientHeight);
    this.boxes.forEach((box, k) => {
      const bottom = this.overlay.clientHeight - box.y - box.height;
      this.renderer.setViewport(box.x, bottom, box.width, box.height);
      this.renderer.setScissor(box.x, bottom, box.width, box.height);
      this.renderer.render(this.panes[k].world, this.camera);
      this.annotate(this.panes[k], box);
    });
    this.drawAxes();
  }

  /**
   * @param {THREE.Vector3} x
   * @param {Box} box
   */
  onCanvas(x, box) {
    const seen = x.clone().project(this.camera);
    return { x: box.x + (1 + seen.x) * box.width / 2, y: box.y + (1 - seen.y) * box.height / 2 };
  }

  /**
   * The edges of a 2D body.
   * @param {Pane} pane
   * @param {Box} box
   */
  segmentsOf(pane, box) {
    const { segments, segmentTags, packed } = pane.picture.body;
    const ends = segments.gather(pane.moved);
    return Array.from(segmentTags, (tag, k) => ({
      tag: packed.tags[tag],
      ends: [0, 3].map((offset) => this.onCanvas(new THREE.Vector3().fromArray(ends, 6 * k + offset), box)),
    }));
  }

  /**
   * @param {string} words
   * @param {{x: number, y: number}} middle
   * @param {Box} box It stays inside.
   */
  write(words, middle, box) {
    const half = Math.min(this.pen.measureText(words).width, box.width - 8) / 2;
    const x = Math.max(box.x + half + 4, Math.min(middle.x, box.x + box.width - half - 4));
    Object.assign(this.pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 4 });
    Object.assign(this.pen, { strokeStyle: "#fff", fillStyle: "#1a1a1a" });
    this.pen.strokeText(words, x, middle.y, 2 * half);
    this.pen.fillText(words, x, middle.y, 2 * half);
  }

  /**
   * @param {{x: number, y: number}[]} path
   * @param {string} colour
   * @param {number} width
   */
  stroke(path, colour, width) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" }).beginPath();
    path.forEach(({ x, y }) => this.pen.lineTo(x, y));
    this.pen.stroke();
  }

  /**
   * A ring, or for a singular place a diamond.
   * @param {{x: number, y: number}} at
   * @param {string} kind
   */
  mark(at, kind) {
    const [radius, nCorners] = kind === "peak" ? [7, 24] : kind === "singular" ? [7, 4] : [2.5, 12];
    const path = Array.from({ length: nCorners + 1 }, (_, k) => 2 * Math.PI * k / nCorners)
      .map((angle) => ({ x: at.x + radius * Math.cos(angle), y: at.y + radius * Math.sin(angle) }));
    this.stroke(path, "#fff", 5);
    this.stroke(path, kind === "peak" ? "#d0021b" : "#1a1a1a", 2);
  }

  /**
   * @param {Pane} pane
   * @param {Box} box
   */
  annotate(pane, box) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(box.x, box.y, box.width, box.height);
    this.pen.clip();
    for (const { tag, ends } of pane.picture.field ? [] : this.segmentsOf(pane, box)) {
      if (pane.colourOf(tag) !== tag.tint) this.stroke(ends, cssColour(pane.colourOf(tag)), 4);
    }
    this.pen.font = "13px Helvetica, Arial, sans-serif";
    for (const { kind, label, shown, isHidden } of pane.marks) {
      const at = this.onCanvas(shown, box);
      this.mark(at, kind);
      if (kind !== "singular" && at.x > box.x && at.x < box.x + box.width) {
        this.write(isHidden ? `${label}, behind` : label, { x: at.x, y: at.y - 18 }, box);
      }
    }
    if (this.picked) this.mark(this.onCanvas(this.picked, box), "click");
    this.pen.font = "bold 14px Helvetica, Arial, sans-serif";
    this.write(pane.picture.title, { x: box.x + box.width / 2, y: box.y + 12 }, box);
    this.pen.restore();
  }

  drawAxes() {
    const whole = { x: 0, y: 0, width: this.overlay.clientWidth, height: this.overlay.clientHeight };
    const origin = { x: 36, y: whole.height - 36 };
    this.pen.font = "italic 12px Helvetica, Arial, sans-serif";
    [..."xyz".slice(0, this.scene.dim)].forEach((name, i) => {
      const [x, y] = this.camera.matrixWorldInverse.elements.slice(4 * i);
      this.stroke([origin, { x: origin.x + 20 * x, y: origin.y - 20 * y }], "#555", 1.3);
      this.write(name, { x: origin.x + 28 * x, y: origin.y - 28 * y }, whole);
    });
  }

  /**
   * What each pane has at the same place as the one under the pointer. In 2D, `edge` is one within reach.
   * @param {MouseEvent} event
   */
  pick({ offsetX, offsetY }) {
    const index = this.boxes.findIndex((box) => offsetX < box.x + box.width && offsetY < box.y + box.height);
    if (index < 0) return { hits: [] };
    const box = this.boxes[index];
    const ray = new THREE.Raycaster();
    ray.setFromCamera({ x: 2 * (offsetX - box.x) / box.width - 1, y: 1 - 2 * (offsetY - box.y) / box.height }, this.camera);

    /** @type {Tag | undefined} */
    let edge;
    let reach = 8;
    for (const { tag, ends: [a, b] } of this.segmentsOf(this.panes[index], box)) {
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const share = Math.max(0, Math.min(1, ((offsetX - a.x) * dx + (offsetY - a.y) * dy) / (dx * dx + dy * dy)));
      const distance = Math.hypot(a.x + share * dx - offsetX, a.y + share * dy - offsetY);
      if (distance < reach) [edge, reach] = [tag, distance];
    }
    const hits = this.panes.map((pane) => pane.pick(ray));
    return { pane: this.panes[index], hits, hit: hits[index], edge };
  }
}
