/** Corners of triangles or lines. Each lies a `share` of the way `from` one point of a body `to` another. */
class Corners {
  /**
   * @param {ArrayLike<number>} from
   * @param {ArrayLike<number>} to
   * @param {ArrayLike<number>} [share]
   */
  constructor(from, to = from, share = new Float32Array(from.length)) {
    this.from = from;
    this.to = to;
    this.share = share;
    this.length = from.length;
  }

  /**
   * Their values, with the components side by side.
   * @param {Float32Array[]} components At the points.
   */
  gather(components) {
    const values = new Float32Array(this.length * components.length);
    components.forEach((own, c) => {
      for (let i = 0; i < this.length; ++i) {
        const start = own[this.from[i]];
        values[i * components.length + c] = start + this.share[i] * (own[this.to[i]] - start);
      }
    });
    return values;
  }
}

/** A sketch, about the scene's centre and in units of its diameter. */
class SketchedBody {
  /**
   * @param {PackedBody} packed
   * @param {Scene} scene
   * @param {Uint32Array[]} arrays
   */
  constructor(packed, scene, arrays) {
    this.packed = packed;
    this.coordinates = packed.coordinates.map((own, i) =>
      unpackReals(own, arrays).map((x) => (x + (packed.origin[i] - scene.centre[i])) / scene.diameter));
    this.skin = new Corners(arrays[packed.triangles.corners]);
    this.facets = arrays[packed.triangles.entities];
    this.tags = arrays[packed.triangles.tags];
    this.segments = new Corners(arrays[packed.segments.corners]);
    this.segmentTags = arrays[packed.segments.tags];
    this.cells = arrays[packed.cells];
    this.edges = this.findEdges();
  }

  /** @param {number} point */
  point(point) {
    return new THREE.Vector3(...this.coordinates.map((own) => own[point]));
  }

  /** @param {number} axis */
  range(axis) {
    return [Math.min, Math.max].map((extreme) => this.coordinates[axis].reduce((a, b) => extreme(a, b)));
  }

  /** @param {THREE.Vector3} x */
  nearestPoint(x) {
    const [xs, ys, zs] = this.coordinates;
    let nearest = 0;
    for (let i = 0, least = Infinity; i < xs.length; ++i) {
      const square = (xs[i] - x.x) ** 2 + (ys[i] - x.y) ** 2 + (zs[i] - x.z) ** 2;
      if (square < least) [nearest, least] = [i, square];
    }
    return nearest;
  }

  /** The creases and the rims; these with the borders of faces; and the edges of all cells. */
  findEdges() {
    const corners = this.skin.from;
    const normals = Array.from(this.facets, (_, t) => {
      const first = this.point(corners[3 * t]);
      return this.point(corners[3 * t + 1]).sub(first).cross(this.point(corners[3 * t + 2]).sub(first)).normalize();
    });
    const count = this.coordinates[0].length;
    /** @type {Map<number, number>} */
    const open = new Map();
    /** @type {number[][]} */
    const [creases, borders, cells] = [[], [], []];
    for (let corner = 0; corner < corners.length; ++corner) {
      const own = Math.floor(corner / 3);
      const [a, b] = [corners[corner], corners[3 * own + (corner + 1) % 3]];
      const key = Math.min(a, b) * count + Math.max(a, b);
      const other = open.get(key);
      if (other === undefined) {
        open.set(key, own);
        continue;
      }
      open.delete(key);
      const isCrease = Math.abs(normals[own].dot(normals[other])) < 0.75;
      if (isCrease) creases.push(a, b);
      if (isCrease || this.tags[own] !== this.tags[other]) borders.push(a, b);
      if (isCrease || this.facets[own] !== this.facets[other]) cells.push(a, b);
    }
    for (const key of open.keys()) {
      for (const edges of [creases, borders, cells]) edges.push(Math.floor(key / count), key % count);
    }
    return { creases: new Corners(creases), borders: new Corners(borders), cells: new Corners(cells) };
  }

  /**
   * Where a plane meets simplices: triangles in tetrahedra, and lines in triangles.
   * @param {Cut} cut
   * @param {ArrayLike<number>} cells The points of one after the other.
   * @param {number[]} simplices Among the points of a cell.
   * @param {number} nCorners Of a simplex.
   */
  slice(cut, cells, simplices, nCorners) {
    const heights = this.coordinates[cut.axis];
    const cellSize = Math.max(...simplices) + 1;
    /** @type {number[][]} */
    const [from, to, share] = [[], [], []];
    /** @type {(edges: number[][]) => void} */
    const add = (edges) => edges.forEach(([a, b]) => {
      from.push(a);
      to.push(b);
      share.push((cut.at - heights[a]) / (heights[b] - heights[a]));
    });

    for (let start = 0; start < cells.length; start += cellSize) {
      let nBelow = 0;
      for (let k = 0; k < cellSize; ++k) nBelow += Number(heights[cells[start + k]] < cut.at);
      for (let s = 0; s < simplices.length && nBelow > 0 && nBelow < cellSize; s += nCorners) {
        const points = simplices.slice(s, s + nCorners).map((k) => cells[start + k]);
        const crossed = points.filter((a) => heights[a] < cut.at)
          .flatMap((a) => points.filter((b) => heights[b] >= cut.at).map((b) => [a, b]));
        add(crossed.slice(0, 3));
        if (crossed.length === 4) add(crossed.slice(1));
      }
    }
    return new Corners(from, to, share);
  }

  /** @param {Cut} cut */
  section(cut) {
    return this.slice(cut, this.cells, this.packed.tetrahedra, 4);
  }

  /** @param {Cut} cut */
  rimOfSection(cut) {
    return this.slice(cut, this.skin.from, [0, 1, 2], 3);
  }
}
