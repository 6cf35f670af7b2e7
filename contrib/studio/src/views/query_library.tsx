// Saved queries and the history. Both live in the browser.
import { useState } from "preact/hooks";

import { Form } from "../controls";
import { useStored } from "../hooks";
import { clip } from "../values";
import { useWorkspace } from "../workspace";

export interface Draft {
  query: string;
  params: string;
}

interface Saved extends Draft {
  name: string;
}

interface Props {
  current: Draft;
  history: Draft[];
  onLoad: (draft: Draft) => void;
  onHistory: (history: Draft[]) => void;
}

export function QueryLibrary({ current, history, onLoad, onHistory }: Props) {
  const [saved, setSaved] = useStored<Saved[]>(`saved.${useWorkspace().session.graph}`, []);
  const [name, setName] = useState("");
  const without = (unwanted: string) => saved.filter((entry) => entry.name !== unwanted);
  const save = () => {
    setSaved([...without(name), { ...current, name }].sort((a, b) => a.name.localeCompare(b.name)));
    setName("");
  };
  return (
    <aside class="library">
      <section aria-label="Saved">
        <h2>Saved</h2>
        <Form class="toolbar" onSubmit={save}>
          <input
            aria-label="Name of the query"
            placeholder="Name this query"
            required
            value={name}
            onInput={(event) => setName(event.currentTarget.value)}
          />
          <button disabled={!current.query.trim()}>Save</button>
        </Form>
        <ul>
          {saved.map((entry) => (
            <li key={entry.name}>
              <button class="entry" title={entry.query} onClick={() => onLoad(entry)}>
                {entry.name}
              </button>
              <button
                class="quiet"
                aria-label={`Delete ${entry.name}`}
                onClick={() => setSaved(without(entry.name))}
              >
                ×
              </button>
            </li>
          ))}
        </ul>
      </section>
      <section aria-label="History">
        <div class="toolbar">
          <h2 class="grow">History</h2>
          <button class="quiet" disabled={history.length === 0} onClick={() => onHistory([])}>
            Clear
          </button>
        </div>
        <ul>
          {history.map((entry) => (
            <li>
              <button class="entry code" title={entry.query} onClick={() => onLoad(entry)}>
                {clip(entry.query.replace(/\s+/g, " "), 80)}
              </button>
            </li>
          ))}
        </ul>
      </section>
    </aside>
  );
}
