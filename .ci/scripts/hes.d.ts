// What the scripts in assets/ share, and what they keep on elements.

/** URL keys to set; null restores a default. */
type Changes = Record<string, string | null>;
// biome-ignore lint/suspicious/noExplicitAny: Plotly's figures and the server's replies are JSON
type Json = any;

interface Hes {
  actions: Record<string, (button: HTMLElement, event?: MouseEvent) => unknown>;
  UNANSWERED: { problems: string[]; passing: boolean };

  // 0-dom.js
  make<K extends keyof HTMLElementTagNameMap>(
    tag: K,
    properties?: Partial<HTMLElementTagNameMap[K]>,
  ): HTMLElementTagNameMap[K];
  iconButton(
    icon: string,
    label: string,
    onclick: (event: MouseEvent) => unknown,
  ): HTMLButtonElement;
  one<S extends string>(selector: S, root?: ParentNode): Selected<S>;
  all<S extends string>(selector: S, root?: ParentNode): Selected<S>[];
  on<K extends keyof DocumentEventMap, S extends string>(
    type: K,
    selector: S,
    handle: (element: Selected<S>, event: DocumentEventMap[K]) => void,
    capture?: boolean,
  ): void;
  whenAdded<S extends string>(selector: S, found: (element: Selected<S>) => void): void;
  isShown(element: Element): boolean;
  pickFiles(properties: Partial<HTMLInputElement>, picked: (files: File[]) => void): void;
  save(blob: Blob, name: string): void;
  toast(words: string, isProblem?: boolean): void;
  offerUndo(words: string, undo: () => unknown): void;
  isRepeat(event?: MouseEvent): boolean;
  call(url: string, options?: RequestInit): Promise<Json>;

  // 1-state.js
  state: URLSearchParams;
  url(path?: string): string;
  announce(source?: Element): void;
  update(changes: Changes, source?: Element): void;
  change(changes: Changes, source?: Element): void;
  parseChanges(query: string): Changes;
  apply(changes: string | Changes): void;
  goTo(path: string, tab?: string | null): void;
  replaceStudy(keys: Changes): void;
  standIn(keys: Record<string, string>, slide: number): void;
  reversibly(change: () => void): () => void;

  // 2-market.js
  market(): Market;
  inMarket(changes: Changes): Changes;

  // blocks.js
  fill(slot: Slot, block: Block): Promise<boolean>;
  zoomTo(slot: Slot, ranges: Ranges): void;

  // 3-edits.js, which a report lacks
  edits: {
    of(slot: Slot): Edit;
    change(slot: Slot, changes: Edit): void;
    reset(slot: Slot): void;
    mapped(change: (key: string, edit: Edit) => Edit): Changes;
    keysOf(slot: Slot): Record<string, string>;
    joined(keys: Record<string, string>): Changes;
    query(section: Section): string;
  };

  // actions.js
  named(): URLSearchParams;

  // controls.js
  isDragging?: boolean;
  inWords(control: Control, text: string | null): string;

  // export.js
  PRINT_SIZES: Record<string, string>;
  exportPath(slot: Slot, ending: string): string;
  download(path: string, choices?: Record<string, string>): Promise<void>;
  dialog(title: string, className: string, body: string): HTMLDialogElement;

  // live.js
  progressLine(): HTMLElement;
  isCurrent(section: Section): boolean;
  refresh(): void;

  // messages.js
  showMessages(): void;
  remember(section: Section): void;

  // present.js
  present(first?: number | null): void;

  // talk.js
  slides(): Slide[];
  canBeSlide(slot: Slot): boolean;
  slideOf(slot: Slot): Slide;
}

/** See hescore/study/talk.py. `name` is the title that the figure had when it was added. */
interface Slide {
  figure: string;
  title?: string;
  name?: string;
  tab?: string | null;
  keys?: Record<string, string>;
}

/** See dashboard/routes/talk.py. */
interface SlideFacts {
  problem?: string;
  words: string;
  page: string;
  keys: string[];
}

/** See dashboard/sidebar.py. */
interface Market {
  name: string;
  label: string;
  defaults: Record<string, string>;
  supplied: string[];
  waiting: Record<string, string>;
  unused: string[];
  currency: string;
  dataset: string;
  summary: string[];
  symbols: boolean;
}

/** See dashboard/render/markup.py. */
interface Block {
  kind: "answer" | "chart" | "table";
  body: string;
  hints?: Record<string, string>;
  title: string;
  finding: string;
  caption: string;
  tip?: string;
  figure?: Json;
}

/** A button's words, and the changes that it makes. */
type Fix = [string, Changes];

/** See dashboard/render/problems.py. */
interface Fault {
  keys: string[];
  fixes: [string, string][];
  reset: string;
}

/** See dashboard/routes/live.py. */
interface Reply {
  problems: string[];
  revision?: number;
  finished?: boolean;
  unasked?: boolean;
  passing?: boolean;
  faults?: Fault[];
  rewrites?: Changes;
  activity?: string;
  fraction?: number | null;
  blocks?: Record<string, Block>;
}

interface Section extends HTMLElement {
  dataset: {
    section: string;
    keys: string;
    ownKeys: string;
    drag: "follow" | "draft" | "wait";
    watcher?: string;
  };
  /** Whether the slide after this one has been asked for. */
  prepares?: boolean;
  busy?: boolean;
  /** The question that the content answers, and the one that Run was pressed for. */
  answered?: string | null;
  requested?: string | null;
  stopped?: boolean;
  reply?: Reply;
  mayRetry?: boolean;
  polling?: (AbortController & { asked: string }) | null;
  progress?: HTMLElement | null;
}

interface Slot extends HTMLElement {
  dataset: { slot: string; kind?: string; title?: string };
  /** A block that came while the slot was out of sight. */
  deferred?: Block | null;
  figure?: Json;
  drawn?: string;
  edit?: Edit;
}

type Ranges = Record<string, (string | number)[]>;

/** See hescore/figures/edits.py. */
interface Edit {
  title?: string;
  titled?: boolean;
  legend?: string;
  labels?: Record<string, string>;
  ranges?: Ranges;
  hidden?: string[];
  names?: Record<string, string>;
  colors?: Record<string, string>;
}

interface Control extends HTMLElement {
  dataset: {
    key: string;
    default: string;
    label: string;
    unit: string;
    slider: string;
    onlyWith: string;
  };
  shown?: string;
  slider?: HTMLInputElement;
}

interface Plot extends HTMLElement {
  layout: Json;
  on(event: string, handle: (detail: Json) => void): void;
}

/** The element that a selector finds, by how the selector ends. */
type Selected<S extends string> = S extends `${string}[data-section]`
  ? Section
  : S extends `${string}.slot${string}`
    ? Slot
    : S extends `${string}[data-key]`
      ? Control
      : S extends `${string}.plot`
        ? Plot
        : S extends `${string} a` | `${string}.nav-link${string}`
          ? HTMLAnchorElement
          : S extends `${string}input`
            ? HTMLInputElement
            : S extends `${string}select`
              ? HTMLSelectElement
              : S extends keyof HTMLElementTagNameMap
                ? HTMLElementTagNameMap[S]
                : HTMLElement;

interface ParentNode {
  querySelector<S extends string>(selector: S): Selected<S> | null;
}

interface Element {
  closest<S extends string>(selector: S): Selected<S> | null;
}

interface DocumentEventMap {
  /** The study changed; the detail is the element that already shows it. */
  "hes:state": CustomEvent<Element | null>;
  /** A tab or a fold was opened. */
  "hes:shown": Event;
  /** A section got a reply. */
  "hes:filled": Event;
  /** A slot got its frame. */
  "hes:framed": Event & { target: Slot };
  /** A slot's chart was drawn from a reply. */
  "hes:drawn": Event & { target: Slot };
  /** The study took the place of the keys that stood in for it. */
  "hes:returned": Event;
}

declare var hes: Hes;
declare var Plotly: Json;
declare var dash_clientside: {
  set_props(id: string, properties: object): void;
};
