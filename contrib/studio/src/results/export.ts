import type { Rows } from "../api";
import type { Value } from "../values";

function csvField(value: Value): string {
  if (value === null) return "";
  // A spreadsheet would run text that starts like a formula.
  const text =
    typeof value === "string" ? value.replace(/^(?=[=+\-@\t\r])/, "'") : JSON.stringify(value);
  return /[",;\r\n]/.test(text) || text === "" ? `"${text.replaceAll('"', '""')}"` : text;
}

export function asCsv({ columns, rows }: Rows): Blob {
  const records = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? null))];
  const lines = records.map((record) => record.map(csvField).join(",") + "\r\n");
  // Without the byte-order mark, Excel reads a legacy code page.
  return new Blob(["\ufeff", ...lines], { type: "text/csv" });
}

export function asJson({ columns, rows }: Rows): Blob {
  const ordered = rows.map((row) => Object.fromEntries(columns.map((name) => [name, row[name]])));
  return new Blob([JSON.stringify(ordered, null, 2), "\n"], { type: "application/json" });
}

export function download(name: string, content: Blob): void {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(content);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
