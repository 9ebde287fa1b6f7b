// The scene that scene.cc and shown_model.cc write. A number named like an array is its position in `arrays`.

type Triple = [number, number, number];

interface PackedReals { array: number; low: number; high: number; steps: number }
interface PackedPieces { corners: number; entities: number; tags: number }
interface Mark { label: string; at: Triple }

interface Tag { face: number; regions: string; tint: number; parts: number[] }
interface Face { names: string; kind: string; size: number; measure: string }

interface PackedBody {
  origin: Triple;
  isCoarsened: boolean;
  coordinates: PackedReals[];
  triangles: PackedPieces;
  segments: PackedPieces;
  cells: number;
  tetrahedra: number[];
  tags: Tag[];
  faces: Face[];
}

interface Field extends PackedReals { label: string; isShift: boolean; peak?: { value: number; at: Triple } }
interface Shown { method: string; body: number; isDifference: boolean; fields: Field[]; singular: Mark[] }
interface State { label: string; kind: "case" | "time" | "mode" | "response"; shown: Shown[] }

interface PartSymbol { kind: "push" | "pull" | "weight" | "hold"; at: Triple; along: Triple }
interface Part { label: string; colour: number; symbols: PartSymbol[] }

interface Scene {
  dim: number;
  centre: Triple;
  diameter: number;
  camera: Triple;
  parts: Part[];
  probes: Mark[];
  bodies: PackedBody[];
  states: State[];
  arrays: string;
}

/** It removes what lies beyond `at` along an axis, or before it if `side` is -1. */
interface Cut { axis: number; at: number; side: number }

interface ColourScale { low: number; high: number; colours: number[] }

/** What one part of the canvas shows. Without a `field`, that is the model. */
interface Picture { title: string; body: SketchedBody; field?: Field; values?: Float32Array; shifts: Float32Array[]; marks: (Mark & { kind: string })[] }

interface Box { x: number; y: number; width: number; height: number }

declare class DecompressionStream implements ReadableWritablePair<Uint8Array, Uint8Array> {
  constructor(format: string);
  readable: ReadableStream<Uint8Array>;
  writable: WritableStream<Uint8Array>;
}
