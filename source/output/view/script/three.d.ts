// What the view uses of three.js r111. Debian's package has no declarations.

declare namespace THREE {
  const DoubleSide: number;
  const MOUSE: { PAN: number };
  const TOUCH: { PAN: number };

  class Vector3 {
    constructor(x?: number, y?: number, z?: number);
    x: number; y: number; z: number;
    set(x: number, y: number, z: number): this;
    fromArray(numbers: ArrayLike<number>, offset?: number): this;
    toArray(): Triple;
    clone(): Vector3;
    copy(other: Vector3): this;
    add(other: Vector3): this;
    sub(other: Vector3): this;
    addScaledVector(other: Vector3, factor: number): this;
    cross(other: Vector3): this;
    dot(other: Vector3): number;
    length(): number;
    normalize(): this;
    negate(): this;
    project(camera: OrthographicCamera): this;
  }
  class Matrix4 { elements: number[] }
  class Color { constructor(rgb: number); r: number; g: number; b: number }
  class Triangle {
    static getBarycoord(point: Vector3, a: Vector3, b: Vector3, c: Vector3, target: Vector3): Vector3;
  }

  class BufferAttribute { constructor(numbers: Float32Array, itemSize: number) }
  class BufferGeometry {
    setAttribute(name: string, attribute: BufferAttribute): this;
    translate(x: number, y: number, z: number): this;
    dispose(): void;
  }
  class CylinderBufferGeometry extends BufferGeometry {
    constructor(top: number, bottom: number, height: number, segments: number);
  }

  class Material { dispose(): void }
  class ShaderMaterial extends Material { constructor(parameters: object) }
  class MeshBasicMaterial extends Material { constructor(parameters: object) }

  class Object3D {
    position: Vector3;
    scale: Vector3;
    up: Vector3;
    quaternion: { setFromUnitVectors(from: Vector3, to: Vector3): void };
    renderOrder: number;
    add(...children: Object3D[]): this;
    updateMatrixWorld(): void;
  }
  class Scene extends Object3D { dispose(): void }
  class Mesh extends Object3D { constructor(geometry: BufferGeometry, material: Material) }
  class LineSegments extends Object3D { constructor(geometry: BufferGeometry, material: Material) }
  class OrthographicCamera extends Object3D {
    constructor(left: number, right: number, top: number, bottom: number, near: number, far: number);
    left: number; right: number; top: number; bottom: number; zoom: number;
    matrixWorldInverse: Matrix4;
    updateProjectionMatrix(): void;
  }

  class Raycaster {
    ray: { origin: Vector3 };
    setFromCamera(point: { x: number; y: number }, camera: OrthographicCamera): void;
    intersectObject(object: Object3D): { distance: number; point: Vector3; faceIndex: number }[];
  }

  class WebGLRenderer {
    constructor(parameters: object);
    setPixelRatio(ratio: number): void;
    setSize(width: number, height: number, updateStyle: boolean): void;
    setClearColor(rgb: number): void;
    setViewport(x: number, y: number, width: number, height: number): void;
    setScissor(x: number, y: number, width: number, height: number): void;
    setScissorTest(isOn: boolean): void;
    clear(): void;
    render(scene: Scene, camera: OrthographicCamera): void;
  }

  class OrbitControls {
    constructor(camera: OrthographicCamera, element: HTMLElement);
    target: Vector3;
    enableRotate: boolean;
    screenSpacePanning: boolean;
    panSpeed: number;
    mouseButtons: { LEFT: number };
    touches: { ONE: number };
    addEventListener(type: string, listener: () => void): void;
    update(): void;
  }
}
