/**
 * Names come from users, so they enter the page only as text.
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Partial<HTMLElementTagNameMap[Name]>} properties
 * @param {(Node | string)[]} children
 */
function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/**
 * Keeps the choice if it is still there.
 * @param {HTMLSelectElement} select
 * @param {string[]} labels
 */
function offer(select, labels) {
  const chosen = select.selectedIndex < 0 ? 0 : labels.indexOf(select.options[select.selectedIndex].label);
  select.replaceChildren(...labels.map((label) => element("option", { label }, label)));
  select.selectedIndex = Math.max(chosen, 0);
}

/**
 * @param {HTMLElement} control
 * @param {boolean} isShown
 */
function showWithLabel(control, isShown) {
  (control.closest("label") || control).hidden = !isShown;
}

/** The controls, and what they make the stage show. */
class View {
  /**
   * @param {HTMLElement} root
   * @param {Scene} scene
   * @param {Uint32Array[]} arrays
   * @param {HTMLCanvasElement} canvas
   * @param {WebGLRenderingContext} context
   */
  constructor(root, scene, arrays, canvas, context) {
    this.scene = scene;
    this.arrays = arrays;
    this.bodies = scene.bodies.map((body) => new SketchedBody(body, scene, arrays));
    /** @type {Face | undefined} */
    this.chosenFace = undefined;

    this.state = element("select", { id: "view-state" });
    this.time = element("input", { id: "view-time", type: "range", min: "0", title: "Time" });
    this.field = element("select", { id: "view-field" });
    this.method = element("select", { id: "view-method" });
    this.cutAxis = element("select", { id: "view-cut" });
    this.cutPlace = element("input", { id: "view-cut-place", type: "range", min: "1", max: "999", value: "500", title: "Place" });
    this.deform = element("input", { id: "view-deform", type: "range", value: "0" });
    this.cells = element("input", { id: "view-cells", type: "checkbox" });
    this.toPeak = element("button", { id: "view-peak" }, "Go to the peak");
    const reset = element("button", { id: "view-reset" }, "Show all");
    const overlay = element("canvas", { id: "view-canvas" });
    this.ends = ["low", "high"].map((end) => element("input", { id: `view-${end}`, title: `The ${end} end of the scale` }));
    this.bar = element("div", { className: "bar" });
    this.scale = element("div", { className: "scale" }, this.ends[0], this.bar, this.ends[1]);
    this.legend = element("ul", { id: "view-legend" });
    this.answer = element("p", { id: "view-answer" });
    this.hint = element("p", { className: "note" });

    /** @type {(words: string, control: HTMLElement) => HTMLElement} */
    const labelled = (words, control) => element("label", {}, words, control);
    root.append(
      element("div", { className: "controls" }, labelled("Field", this.field), labelled("Method", this.method),
        labelled("State", this.state), this.time),
      element("div", { className: "frame" }, canvas, overlay),
      this.scale,
      this.legend,
      element("div", { className: "controls" }, labelled("Cut", this.cutAxis), this.cutPlace, labelled("Deform", this.deform),
        labelled("Cells", this.cells), this.toPeak, reset),
      this.answer,
      this.hint,
    );
    this.stage = new Stage(canvas, overlay, context, scene);
    this.fillControls();
    this.listen(overlay);
    reset.addEventListener("click", () => this.stage.reset());
    this.choose();
    this.stage.reset();
  }

  fillControls() {
    const { states, parts, dim } = this.scene;
    offer(this.state, states.map((state) => state.label || "static"));
    const nTimes = states.filter((state) => state.kind === "time").length;
    this.time.max = String(nTimes - 1);

    // It starts where the first field has its peak.
    const peaks = states.map(({ shown: [{ fields: [{ peak }] }] }) => (peak ? peak.value : -Infinity));
    this.state.selectedIndex = peaks.indexOf(Math.max(...peaks));
    offer(this.cutAxis, ["none", ...[..."xyz"].flatMap((axis) => [`keep low ${axis}`, `keep high ${axis}`])]);
    showWithLabel(this.cutAxis, dim === 3);
    for (const { label, colour } of parts) {
      const swatch = element("span", {});
      swatch.style.background = cssColour(colour);
      this.legend.append(element("li", {}, swatch, label));
    }
  }

  /** @param {HTMLCanvasElement} overlay */
  listen(overlay) {
    for (const control of [this.state, this.field, this.method]) control.addEventListener("change", () => this.choose());
    for (const control of [this.cutAxis, this.cells, ...this.ends]) control.addEventListener("change", () => this.redraw());
    for (const control of [this.cutPlace, this.deform]) control.addEventListener("input", () => this.redraw());
    this.time.addEventListener("input", () => {
      this.state.selectedIndex = this.time.valueAsNumber;
      this.choose();
    });
    this.toPeak.addEventListener("click", () => {
      const peak = this.stage.panes.flatMap((pane) => pane.marks).find((mark) => mark.kind === "peak");
      if (peak) this.stage.lookAt(peak.shown, Math.max(6, 2 * this.stage.camera.zoom));
    });

    let start = [0, 0];
    overlay.addEventListener("pointerdown", (event) => { start = [event.clientX, event.clientY]; });
    overlay.addEventListener("pointerup", (event) => {
      if (event.button === 0 && Math.hypot(event.clientX - start[0], event.clientY - start[1]) < 4) this.tellOf(event);
    });
    overlay.addEventListener("dblclick", () => {
      if (this.stage.picked) this.stage.lookAt(this.stage.picked, 2 * this.stage.camera.zoom);
    });
  }

  /** @returns {State | undefined} */
  chosenState() {
    return this.scene.states[this.state.selectedIndex];
  }

  /**
   * All methods side by side, then each alone, and then the differences.
   * @param {State} state
   */
  static groupsOf({ shown }) {
    const methods = shown.filter((one) => !one.isDifference);
    const singles = [...methods, ...shown.filter((one) => one.isDifference)].map((one) => [one]);
    return methods.length > 1 ? [methods, ...singles] : singles;
  }

  /** All times share a scale and a magnification, so that a change shows. */
  statesAlike() {
    const state = this.chosenState();
    return this.scene.states.filter((other) => other === state || (state && state.kind === "time" && other.kind === "time"));
  }

  /** After a change of the state, the field or the method. */
  choose() {
    const state = this.chosenState();
    const groups = state ? View.groupsOf(state) : [];
    offer(this.field, [...(state ? state.shown[0].fields.map((field) => field.label) : []), "model"]);
    const method = this.method.selectedIndex;
    offer(this.method, groups.map((group) => (group.length > 1 ? "side by side" : group[0].method)));
    if (method >= 0 && method < groups.length) this.method.selectedIndex = method;
    this.time.value = String(this.state.selectedIndex);
    if (state && state.kind === "mode" && this.deform.valueAsNumber === 0) this.deform.value = "50";

    const group = groups[this.method.selectedIndex] || [];
    const index = this.field.selectedIndex;
    const isModel = !state || index >= group[0].fields.length;
    if (!isModel) {
      const alike = this.statesAlike().flatMap(({ shown }) => shown).filter((one) => one.isDifference === group[0].isDifference);
      const { low, high } = scaleOf(alike.map((one) => one.fields[index]), group[0].isDifference);
      [low, high].forEach((end, k) => { this.ends[k].value = formatNumber(end, digitsOfRange(5, low, high)); });
    }
    showWithLabel(this.field, Boolean(state));
    showWithLabel(this.method, groups.length > 1 && !isModel);
    showWithLabel(this.state, this.scene.states.length > 1 && !isModel);
    showWithLabel(this.deform, !isModel && group[0].fields.some((field) => field.isShift));
    this.toPeak.hidden = isModel || !group[0].fields[index].peak;
    this.time.hidden = isModel || Number(this.time.max) < 1;
    this.scale.hidden = isModel;
    this.legend.hidden = !isModel;
    this.answer.textContent = isModel ? "Click a face for its name, its kind and its size." : "Click for a value.";
    this.redraw();
  }

  /**
   * @param {Shown} shown
   * @param {Shown} moving Whose displacement deforms it.
   * @returns {Picture}
   */
  pictureOf(shown, moving) {
    const field = shown.fields[this.field.selectedIndex];
    const marks = shown.singular.map((mark) => ({ ...mark, kind: "singular" }));
    if (field.peak) {
      const label = `${peakIsLeast(field) ? "min" : "max"} ${formatNumber(field.peak.value, 5)}`;
      marks.push({ kind: "peak", at: field.peak.at, label });
    }
    return {
      title: shown.method,
      body: this.bodies[shown.body],
      field,
      values: unpackReals(field, this.arrays),
      shifts: moving.fields.filter((own) => own.isShift).map((own) => unpackReals(own, this.arrays)),
      marks,
    };
  }

  /** At the slider's end the body moves by a fifth of its size, or truly if that is more. */
  magnification() {
    const largest = Math.max(0, ...this.statesAlike().flatMap((state) => state.shown[0].fields)
      .filter((field) => field.isShift).map((field) => Math.max(-field.low, field.high)));
    const most = largest > 1e-14 * this.scene.diameter ? 0.2 * this.scene.diameter / largest : 0;
    const isTrue = most > 0 && most < 1 && this.statesAlike()[0].kind !== "mode";
    return Number(((isTrue ? 1 : most) * this.deform.valueAsNumber / 100).toPrecision(2));
  }

  /** @returns {Cut | undefined} */
  cut() {
    const choice = this.cutAxis.selectedIndex - 1;
    this.cutPlace.hidden = choice < 0;
    if (choice < 0) return undefined;
    const axis = Math.floor(choice / 2);
    const [low, high] = this.bodies[0].range(axis);
    return { axis, at: low + (high - low) * (this.cutPlace.valueAsNumber + 0.01) / 1000, side: choice % 2 ? -1 : 1 };
  }

  /** @param {ColourScale} scale */
  drawBar({ low, high, colours }) {
    const digits = digitsOfRange(3, low, high);
    this.bar.replaceChildren(...colours.map((colour, band) => {
      const tick = (low * (nBands - band) + high * band) / nBands;
      const patch = element("div", {}, element("span", {}, band > 0 && band % 3 === 0 ? formatNumber(tick, digits) : ""));
      patch.style.background = cssColour(colour);
      return patch;
    }));
  }

  redraw() {
    const state = this.chosenState();
    const group = state && !this.scale.hidden ? View.groupsOf(state)[this.method.selectedIndex] : [];
    const [low, high] = this.ends.map((end) => Number(end.value));
    if (group.length > 0 && !(low < high && Number.isFinite(high - low))) {
      this.answer.textContent = "The scale needs two numbers, the lower one first.";
      return;
    }
    const scale = { low, high, colours: group.length > 0 && group[0].isDifference ? blueToRed : viridis };
    const looks = {
      scale, cut: this.cut(), showsCells: this.cells.checked, chosenFace: this.chosenFace,
      magnification: group.length > 0 ? this.magnification() : 0,
    };
    const pictures = state && group.length > 0
      ? group.map((shown) => this.pictureOf(shown, shown.isDifference ? state.shown[0] : shown))
      : [{ title: "", body: this.bodies[0], shifts: [], marks: this.scene.probes.map((mark) => ({ ...mark, kind: "probe" })) }];
    if (group.length > 0) this.drawBar(scale);
    this.stage.show(pictures.map((picture) => new Pane(picture, looks, this.scene)));

    const { cut, magnification } = looks;
    const isInTime = state && state.kind === "time";
    const cutPlace = cut && this.formatCoordinate(this.scene.centre[cut.axis] + this.scene.diameter * cut.at);
    this.hint.textContent = [
      cut ? `Cut at ${"xyz"[cut.axis]} = ${cutPlace}.` : "",
      magnification > 0 ? `Deformed × ${formatNumber(magnification)}.` : "",
      group.length === 0 && this.scene.parts.length > 0 ? "Cones are supports, and arrows loads." : "",
      isInTime && group.length > 0 ? "These are the output times. A peak may lie between them." : "",
      isInTime && group.length === 0 ? "The loads are those at the end." : "",
      group.some((shown) => shown.singular.length > 0) ? "Diamonds mark singular places." : "",
      pictures.some(({ body }) => body.packed.isCoarsened) ? "The view is coarser than the mesh and its VTU file." : "",
      this.scene.dim === 3 ? "Drag to turn, and with the right button to move." : "Drag to move.",
      "Scroll or double-click to zoom.",
    ].filter(Boolean).join(" ");
  }

  /**
   * To about a pixel.
   * @param {number} x
   */
  formatCoordinate(x) {
    const step = 10 ** Math.floor(Math.log10(1e-3 * this.scene.diameter / this.stage.camera.zoom));
    return formatNumber(Math.round(x / step) * step, 10);
  }

  /** @param {PointerEvent} event */
  tellOf(event) {
    const { pane, hits, hit, edge } = this.stage.pick(event);
    if (!pane) return;
    const tag = edge || (hit && hit.tag);
    const face = tag && pane.picture.body.packed.faces[tag.face];
    const sentences = [];
    if (hit) {
      const place = hit.at.slice(0, this.scene.dim).map((x) => this.formatCoordinate(x));
      const { field } = pane.picture;
      const digits = digitsOfRange(4, pane.looks.scale.low, pane.looks.scale.high);
      const values = hits.flatMap((own, k) =>
        (own && own.value !== undefined ? [`${this.stage.panes[k].picture.title} ${formatNumber(own.value, digits)}`] : []));
      sentences.push(`At (${place.join(", ")})${field ? `, ${field.label}: ${values.join("; ")}` : ""}`);
    }
    if (face) {
      const size = `${face.measure === "area" ? "Area" : "Length"}: ${formatNumber(face.size, 5)}`;
      sentences.push(face.names ? `Name: ${face.names}` : "No name", `Kind: ${face.kind}`, size);
    }
    if (tag && tag.regions) sentences.push(`Region: ${tag.regions}`);
    if (tag && !pane.picture.field) sentences.push(...tag.parts.map((part) => this.scene.parts[part].label));
    this.answer.textContent = sentences.length > 0 ? `${sentences.join(". ")}.` : "Nothing is there.";

    this.chosenFace = face;
    if (!pane.picture.field) this.redraw();
    this.stage.picked = hit && hit.shown;
    this.stage.draw();
  }
}

/** Without WebGL the page keeps its fixed pictures. */
async function start() {
  const canvas = element("canvas", {});
  const context = canvas.getContext("webgl", { antialias: true, preserveDrawingBuffer: true });
  const [root, data] = ["view", "scene"].map((id) => document.getElementById(id));
  if (!context || !root || !data || typeof DecompressionStream === "undefined") return;
  /** @type {Scene} */
  const scene = JSON.parse(data.textContent || "");
  const arrays = await unpack(scene.arrays);
  document.body.classList.add("live");
  try {
    new View(root, scene, arrays, canvas, context);
  } catch (error) {
    document.body.classList.remove("live");
    throw error;
  }
}

start();
