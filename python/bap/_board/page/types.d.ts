// What view.py, file_view.py, forms.py and questions.py give.

interface Fault { vessels: number[]; text: string }
interface Column { heading: string; cells: string[]; isFigure: boolean }

interface Call {
  id: number;
  quay: string;
  position: number;
  length: number;
  isLocked: boolean;
  hasMoored: boolean;
  isEdited: boolean;
  isChanged: boolean;
}

interface PlanView {
  chart: ChartData;
  origin: number;
  period: string;
  calls: Call[];
  closures: string[];
  columns: Column[];
  faults: Fault[];
  figures: [string, string][];
  lists: [string, string[]][];
  trial: { cost: string; effects: string[] } | null;
  hasMarks: boolean;
  hasDelays: boolean;
  audiences: [string, string[]][];
  present: string;
}

interface View {
  version: number;
  undo: string | null;
  redo: string | null;
  search: string | null;
  verdict: string;
  problems: string[];
  source: string | null;
  hasFiles: boolean;
  hasUnplannedFiles: boolean;
  plan: PlanView | null;
}

interface RiskView { figures: [string, string][]; note: string; ranges: Block[]; columns: Column[]; atRisk: number[] }
interface Preview { stay: number; text: string; faults: Fault[] }
interface Why { message: string; holds: string[]; alternatives: { message: string; effects: string[] }[] }

interface Magnets {
  unsuitable: [string, number, number][];
  bollards: [string, number[]][];
  /** A start; and the quay and the stretch that it is for, unless it is for all. */
  starts: [number, string?, number?, number?][];
  /** A position and its quay; and the period that it is for, unless it is for all. */
  positions: [number, string, number?, number?][];
}

interface Berth { start: number; quay: string; position: number }

interface Field {
  name: string;
  label: string;
  type: string;
  value: string;
  hint?: string;
  help?: string;
  /** A choice may be a value with its words. */
  choices?: (string | [string, string])[];
  suggestions?: string[];
}

interface ReadColumn { header: string; field: string; unit: string; units: string[]; filled: string; values: string }
interface ReadTable { title: string; prefix: string; fields: string[]; columns: ReadColumn[] }

/** Each mend is a field, and the column to read it from. */
interface Remark { text: string; mends: [string, string, string][] }

interface FilesView {
  files: { name: string; kind: string; isMissing: boolean }[];
  kinds: string[];
  tables: ReadTable[];
  calls: number | null;
  problems: Remark[];
  warnings: Remark[];
  notes: Remark[];
  settings: Field[];
  isCorrected: boolean;
  port: string | null;
}
