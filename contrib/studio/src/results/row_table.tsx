import { useState } from "preact/hooks";

import type { Rows } from "../api";
import { Table } from "../controls";
import { Dot } from "../graph/side_panel";
import { caption, clip, isNode, isNumber, show, type Value } from "../values";

const PAGE_ROWS = 100;
const MOST_CELL_CHARACTERS = 1000;

function Cell({ value }: { value: Value }) {
  const text = clip(show(value), MOST_CELL_CHARACTERS);
  if (!isNode(value)) {
    return <td class={value === null ? "muted" : isNumber(value) ? "number" : ""}>{text}</td>;
  }
  return (
    <td>
      <Dot label={value.labels[0]} /> <strong>{clip(caption(value), 80)}</strong>
      <div class="muted code">{text}</div>
    </td>
  );
}

export function RowTable({ columns, rows }: Rows) {
  const [first, setFirst] = useState(0);
  const page = rows.slice(first, first + PAGE_ROWS);
  return (
    <>
      <div class="rows" tabIndex={0} role="region" aria-label="Rows" key={first}>
        <Table heads={columns}>
          {page.map((row) => (
            <tr>
              {columns.map((column) => (
                <Cell value={row[column] ?? null} />
              ))}
            </tr>
          ))}
        </Table>
      </div>
      {rows.length > PAGE_ROWS && (
        <div class="toolbar pager">
          <span class="muted">
            Rows {first + 1} to {first + page.length}
          </span>
          <button disabled={first === 0} onClick={() => setFirst(first - PAGE_ROWS)}>
            Previous
          </button>
          <button
            disabled={first + PAGE_ROWS >= rows.length}
            onClick={() => setFirst(first + PAGE_ROWS)}
          >
            Next
          </button>
        </div>
      )}
    </>
  );
}
