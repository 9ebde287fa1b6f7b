const nBands = 12;

const vertexShader = `
  attribute float value, beyond;
  attribute vec3 tint;
  varying float share, removed;
  varying vec3 ownTint, seen;
  void main() {
    share = value;
    removed = beyond;
    ownTint = tint;
    seen = (modelViewMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * vec4(seen, 1.0);
  }`;

const surfaceShader = `
  uniform vec3 bands[${nBands}];
  uniform bool hasField;
  varying float share, removed;
  varying vec3 ownTint, seen;
  void main() {
    vec3 normal = normalize(cross(normalize(dFdx(seen)), normalize(dFdy(seen))));
    if (removed > 0.0) discard;
    vec3 colour = hasField ? bands[0] : ownTint;
    for (int band = 1; band < ${nBands}; ++band)
      if (hasField && share * ${nBands}.0 >= float(band)) colour = bands[band];
    gl_FragColor = vec4(colour * min(1.0, 0.62 + 0.42 * abs(dot(normal, vec3(-0.15, 0.3, 0.94)))), 1.0);
  }`;

const lineShader = `
  uniform float opacity;
  varying float removed;
  void main() {
    if (removed > 0.0) discard;
    gl_FragColor = vec4(0.1, 0.1, 0.1, opacity);
  }`;

/** @typedef {{scale: ColourScale, magnification: number, cut?: Cut, showsCells: boolean, chosenFace?: Face}} Looks */

/** One picture as objects of three.js. */
class Pane {
  /**
   * @param {Picture} picture
   * @param {Looks} looks
   * @param {Scene} scene
   */
  constructor(picture, looks, scene) {
    this.picture = picture;
    this.looks = looks;
    this.scene = scene;
    this.world = new THREE.Scene();
    /** @type {{dispose(): void}[]} */
    this.resources = [this.world];

    const { body, shifts, field } = picture;
    const factor = looks.magnification / scene.diameter;
    this.moved = body.coordinates.map((own, c) => (c < shifts.length ? own.map((x, i) => x + factor * shifts[c][i]) : own));
    this.surfaces = [body.skin, ...(looks.cut ? [body.section(looks.cut)] : [])].map((corners) => this.addSurface(corners));
    this.addLines(field ? body.edges.creases : body.edges.borders, 0.9);
    if (looks.cut) this.addLines(body.rimOfSection(looks.cut), 0.9, false);
    if (looks.showsCells && !body.packed.isCoarsened) this.addLines(body.edges.cells, 0.35);
    if (!field) scene.parts.forEach((part) => this.addSymbols(part));
    this.marks = picture.marks.map((mark) => ({ ...mark, isHidden: false, shown: this.movedLike(this.inScene(mark.at)) }));
  }

  dispose() {
    this.resources.forEach((resource) => resource.dispose());
  }

  /**
   * @template {{dispose(): void}} Resource
   * @param {Resource} resource
   */
  keep(resource) {
    this.resources.push(resource);
    return resource;
  }

  /** @param {Triple} x */
  inScene(x) {
    return new THREE.Vector3(...x.map((own, i) => (own - this.scene.centre[i]) / this.scene.diameter));
  }

  /** @param {THREE.Vector3} x At rest. */
  movedLike(x) {
    const point = this.picture.body.nearestPoint(x);
    return new THREE.Vector3(...this.moved.map((own) => own[point])).sub(this.picture.body.point(point)).add(x);
  }

  /**
   * @param {Corners} corners
   * @param {boolean} isCut
   */
  geometry(corners, isCut) {
    const { cut } = this.looks;
    const beyond = cut && isCut
      ? corners.gather([this.picture.body.coordinates[cut.axis]]).map((x) => cut.side * (x - cut.at))
      : new Float32Array(corners.length);
    const positions = corners.gather(this.moved);
    const geometry = this.keep(new THREE.BufferGeometry())
      .setAttribute("position", new THREE.BufferAttribute(positions, 3))
      .setAttribute("beyond", new THREE.BufferAttribute(beyond, 1));
    return { geometry, positions, beyond };
  }

  /** @param {Tag} tag */
  colourOf(tag) {
    if (this.looks.chosenFace && this.picture.body.packed.faces[tag.face] === this.looks.chosenFace) return 0xf0e442;
    return tag.parts.length > 0 ? this.scene.parts[tag.parts[0]].colour : tag.tint;
  }

  /** @param {Corners} corners */
  addSurface(corners) {
    const { body, values } = this.picture;
    const { low, high, colours } = this.looks.scale;
    const isSkin = corners === body.skin;
    const { geometry, positions, beyond } = this.geometry(corners, isSkin);
    if (values) {
      geometry.setAttribute("value", new THREE.BufferAttribute(corners.gather([values]).map((x) => (x - low) / (high - low)), 1));
    } else {
      const palette = body.packed.tags.map((tag) => new THREE.Color(this.colourOf(tag))).map(({ r, g, b }) => [r, g, b]);
      const tints = new Float32Array(3 * corners.length).fill(0.7);
      for (let i = 0; i < corners.length && isSkin; ++i) tints.set(palette[body.tags[Math.floor(i / 3)]], 3 * i);
      geometry.setAttribute("tint", new THREE.BufferAttribute(tints, 3));
    }
    const mesh = new THREE.Mesh(geometry, this.keep(new THREE.ShaderMaterial({
      vertexShader,
      fragmentShader: surfaceShader,
      uniforms: { bands: { value: colours.map((rgb) => new THREE.Color(rgb)) }, hasField: { value: Boolean(values) } },
      extensions: { derivatives: true },
      side: THREE.DoubleSide,
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
    })));
    this.world.add(mesh);
    return { mesh, corners, positions, beyond };
  }

  /**
   * @param {Corners} corners
   * @param {number} opacity
   */
  addLines(corners, opacity, isCut = true) {
    this.world.add(new THREE.LineSegments(this.geometry(corners, isCut).geometry, this.keep(new THREE.ShaderMaterial({
      vertexShader, fragmentShader: lineShader, uniforms: { opacity: { value: opacity } }, transparent: true,
    }))));
  }

  /**
   * A cone for each direction that is held, and arrows for a load. That of a weight shows through the body.
   * @param {Part} part
   */
  addSymbols(part) {
    const cone = this.keep(new THREE.CylinderBufferGeometry(0, 0.35, 1, 12)).translate(0, -0.5, 0);
    const rod = this.keep(new THREE.CylinderBufferGeometry(1, 1, 1, 6)).translate(0, -0.5, 0);
    const material = this.keep(new THREE.MeshBasicMaterial({
      color: this.scene.dim === 2 ? part.colour : 0x262626,
      depthTest: part.symbols.every((symbol) => symbol.kind !== "weight"),
    }));
    /** @type {(shape: THREE.BufferGeometry, tip: THREE.Vector3, along: THREE.Vector3, width: number, length: number) => void} */
    const add = (shape, tip, along, width, length) => {
      const mesh = new THREE.Mesh(shape, material);
      mesh.position.copy(tip);
      mesh.scale.set(width, length, width);
      mesh.quaternion.setFromUnitVectors(new THREE.Vector3(0, 1, 0), along);
      mesh.renderOrder = 1;
      this.world.add(mesh);
    };
    const { cut } = this.looks;
    for (const { kind, at, along } of part.symbols) {
      const x = this.inScene(at);
      const direction = new THREE.Vector3(...along);
      const length = 0.02 + (kind === "weight" ? 0.12 : 0.05) * direction.length();
      direction.normalize();
      if (cut && cut.side * (x.toArray()[cut.axis] - cut.at) > 0) continue;
      if (kind === "hold") {
        add(cone, x, direction.negate(), 0.022, 0.022);
        continue;
      }
      const tip = x.addScaledVector(direction, kind === "push" ? 0 : length);
      add(cone, tip, direction, 0.018, 0.02);
      add(rod, tip.clone().addScaledVector(direction, -0.015), direction, 0.0018, length - 0.015);
    }
  }

  /**
   * What a ray meets first: its place at rest, its value, and on the skin its tag.
   * @param {THREE.Raycaster} ray
   */
  pick(ray) {
    const { body, values } = this.picture;
    const hits = this.surfaces.flatMap(({ mesh, corners, positions, beyond }) => ray.intersectObject(mesh).map((hit) => {
      const own = [0, 1, 2].map((k) => 3 * hit.faceIndex + k);
      const [a, b, c] = own.map((i) => new THREE.Vector3().fromArray(positions, 3 * i));
      const weights = THREE.Triangle.getBarycoord(hit.point, a, b, c, new THREE.Vector3()).toArray();
      /** @type {(of: (corner: number) => number) => number} */
      const blend = (of) => own.reduce((sum, i, k) => sum + weights[k] * of(i), 0);
      /** @type {(all: Float32Array) => number} */
      const here = (all) => blend((i) => all[corners.from[i]] * (1 - corners.share[i]) + all[corners.to[i]] * corners.share[i]);
      return {
        distance: blend((i) => beyond[i]) > 0 ? Infinity : hit.distance,
        shown: hit.point,
        at: body.coordinates.map((all, i) => this.scene.centre[i] + this.scene.diameter * here(all)),
        value: values && here(values),
        tag: corners === body.skin ? body.packed.tags[body.tags[hit.faceIndex]] : undefined,
      };
    }));
    return hits.filter((hit) => hit.distance < Infinity).sort((a, b) => a.distance - b.distance).shift();
  }
}
