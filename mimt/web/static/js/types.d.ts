// What the server sends, and the few shapes that several modules share. Times are in seconds.

interface Note {
  onset: number;
  offset: number;
  pitch: number;
  velocity: number;
  confidence: number;
  marks?: string[];
  bend?: number;
  written_onset: number;
  written_beats?: number | null;
  string?: number | null;
}
interface Part {
  name: string;
  family: string;
  notes: Note[];
  tuning?: string | null;
  capo?: number | null;
}
interface Chord {
  onset: number;
  root: number;
  quality: string;
  bass?: number | null;
}
interface Section {
  onset: number;
  offset: number;
  label: string;
  name?: string | null;
}
interface Syllable {
  onset: number;
  text: string;
}
interface Word extends Syllable {
  line?: number;
  syllables?: Syllable[];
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
  meter_changes: { time: number; meter: string }[];
  chords: Chord[];
  sections: Section[];
  lyrics: Word[];
  cross_check: { runner_up: Reading | null } | null;
  warnings: string[];
}

interface Counting {
  seconds: number[];
  lines: number[];
  beat_lengths: number[];
}
interface Setup {
  instrument: string;
  strings: number[];
  is_tunable: boolean;
}
interface Draft {
  revision: number;
  can_undo: boolean;
  can_redo: boolean;
  transcription: Transcription;
  counting: Counting;
  setups: Record<string, Setup>;
  editions: string[];
  repeats: number[];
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
type Edit =
  | NoteEdit
  | ({ kind: "set" } & Settings)
  | { kind: "undo" | "redo" | "repeats" }
  | {
      kind: "chord" | "syllable" | "lyrics" | "section" | "part" | "bar-line" | "meter";
      [field: string]: unknown;
    };

interface Song {
  id: string;
  created: string;
  filename: string;
  title: string;
  options: Record<string, unknown>;
  state: "queued" | "running" | "done" | "failed" | "cancelled";
  error: string | null;
  stages: Record<string, number>;
  has_recording: boolean;
}

interface Setting {
  option: string;
  kind: string;
  label: string;
  help: string;
  group: string;
  step: string;
  default: unknown;
  names: Record<string, string>;
}
interface Choices {
  instruments: Record<string, string>;
  settings: Setting[];
  max_upload_mb: number;
  max_minutes: number;
}
interface Download {
  name: string;
  part: string | null;
  label: string;
  format: string;
}

interface Span {
  start: number;
  end: number;
}
/** A bar as it is played, which is read from the bar on the page that has the index `printed`. */
interface Bar extends Span {
  number: number;
  printed: number;
}
interface Outline {
  bars: [number, number, number, number][];
  sheets: [number, number, number][];
  staves: string[];
  transpose: number;
  chord_shift: number;
}
/** A note's head or a rest. `at` is a place on the page: 2.5 is the middle of the third bar. */
interface Mark {
  element: string;
  at: number;
  part: string;
  pitch: number | null;
}
/** `start` and `end` are places on the page. */
interface DrawnBar extends Span {
  element: string;
  marks: Mark[];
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
  when?: () => boolean;
}

/** What every tool on a song's page works with. */
interface Desk {
  corrections: import("./editing/corrections.js").Corrections;
  editor: import("./editing/editor.js").Editor;
  player: import("./sound/player.js").Player;
  score: import("./score/score.js").Score;
  view: import("./song/view.js").View;
  /** Goes to the current note, and plays it. */
  showCurrent: () => void;
  /** Gives the keys back to the score or the roll, whichever had them last. */
  refocus: () => void;
}
