// What the server sends, and the few shapes that several modules share. Times are in seconds.

interface Note {
  onset: number;
  offset: number;
  pitch: number;
  velocity: number;
  confidence: number;
}
interface Part {
  name: string;
  family: string;
  notes: Note[];
}
interface Reading {
  tempo: number | null;
  meter: string | null;
  first_downbeat: number | null;
}

interface Transcription {
  parts: Part[];
  title: string;
  tempo: number | null;
  meter: string | null;
  key: string | null;
  tuning: number;
  beats: number[];
  downbeats: number[];
  swing: boolean;
  cross_check: { runner_up: Reading | null } | null;
  warnings: string[];
}

interface Draft {
  revision: number;
  can_undo: boolean;
  can_redo: boolean;
  transcription: Transcription;
}
type NotesByPart = Record<string, Note[]>;
interface NoteEdit {
  kind: "notes";
  remove: NotesByPart;
  add: NotesByPart;
}
interface Settings {
  title?: string;
  tempo?: number | null;
  meter?: string | null;
  key?: string;
  downbeat?: number | null;
}
type Edit = NoteEdit | ({ kind: "set" } & Settings) | { kind: "undo" | "redo" };

interface Song {
  id: string;
  created: string;
  filename: string;
  title: string;
  state: "queued" | "running" | "done" | "failed" | "cancelled";
  error: string | null;
  stages: Record<string, number>;
  has_recording: boolean;
}

interface Method {
  option: string;
  label: string;
  default: string;
  names: Record<string, string>;
}
interface Choices {
  instruments: Record<string, string>;
  methods: Method[];
  max_upload_mb: number;
  max_minutes: number;
}
interface Download {
  name: string;
  part: string | null;
}

interface Span {
  start: number;
  end: number;
}
interface Bar extends Span {
  number: number;
}
interface Outline {
  bars: [number, number, number][];
  sheets: [number, number, number][];
  staves: string[];
}
interface Moment {
  seconds: number;
  elements: string[];
}
interface DrawnBar extends Span {
  element: string;
  moments: Moment[];
}
interface DrawnSheet {
  svg: string;
  bars: DrawnBar[];
}
interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

type Query = Record<string, string | number | null>;
interface Shortcut {
  keys: string[];
  does: string;
  run: (key: string) => void;
}
