// Polls /stats and /replication while it is shown.
import { useEffect, useState } from "preact/hooks";

import { faultOf, fetchJson, type Fault } from "../api";
import { Problem, Table } from "../controls";

const POLL_MILLISECONDS = 2000;
const MOST_SAMPLES = 60;

type Counter = "queries" | "transactions" | "cache_hits" | "cache_misses" | "wal_bytes";
type Statistics = Record<Counter | "graph_bytes" | "index_bytes" | "connections", number> &
  Record<"nodes" | "relationships", number | null>;

interface Lag {
  lag_bytes: number | null;
  lag_seconds: number | null;
}

interface Replication extends Lag {
  role: string;
  wal_position: string;
  receiving: boolean | null;
  replicas: (Lag & { name: string; address: string | null; state: string | null })[];
}

interface Sample extends Statistics {
  seconds: number;
  replication: Replication;
}

type Format = (value: number) => string;

const number: Format = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });
const percent: Format = (value) => `${number(100 * value)}%`;
const seconds: Format = (value) => `${value.toFixed(2)} s`;
const bytes: Format = (value) => {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log2(value) / 10)));
  return `${number(value / 1024 ** power)} ${["B", "kB", "MB", "GB", "TB"][power] ?? ""}`;
};

function formatted(value: number | null | undefined, format: Format): string {
  return value === null || value === undefined ? "–" : format(value);
}

function Figure({ title, text }: { title: string; text: string }) {
  return (
    <section class="card figure" aria-label={title}>
      <h2>{title}</h2>
      <p>{text}</p>
    </section>
  );
}

function Chart(props: { title: string; values: (number | null)[]; format: Format }) {
  const { title, values, format } = props;
  const known = values.flatMap((value, index) => (value === null ? [] : { value, index }));
  const peak = Math.max(0, ...known.map(({ value }) => value));
  const span = Math.max(10, values.length - 1);
  const x = (index = 0) => 100 - (100 * (values.length - 1 - index)) / span;
  const line = known.map(({ value, index }) => `${x(index)},${98 - (90 * value) / (peak || 1)}`);
  const base = [`${x(known.at(-1)?.index)},100`, `${x(known[0]?.index)},100`];
  return (
    <section class="card figure" aria-label={title}>
      <h2>{title}</h2>
      <p>
        {formatted(values.at(-1), format)}
        <small class="muted">{known.length > 0 ? `peak ${format(peak)}` : "no figures"}</small>
      </p>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
        <polygon points={[...line, ...base].join(" ")} />
        <polyline points={line.join(" ")} />
      </svg>
    </section>
  );
}

function useSamples(): [Sample[], Fault | null] {
  const [samples, setSamples] = useState<Sample[]>([]);
  const [fault, setFault] = useState<Fault | null>(null);
  useEffect(() => {
    const controller = new AbortController();
    const poll = async () => {
      while (!controller.signal.aborted) {
        try {
          const statistics = await fetchJson<Statistics>("stats");
          const taken = performance.now() / 1000;
          const replication = await fetchJson<Replication>("replication");
          const sample = { ...statistics, replication, seconds: taken };
          setSamples((earlier) => [...earlier.slice(-MOST_SAMPLES), sample]);
          setFault(null);
        } catch (error) {
          setFault(faultOf(error));
        }
        await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      }
    };
    void poll();
    return () => controller.abort();
  }, []);
  return [samples, fault];
}

function worstLag({ replication }: Sample): number | null {
  const lags = [replication, ...replication.replicas].flatMap(({ lag_bytes }) => lag_bytes ?? []);
  return lags.length > 0 ? Math.max(...lags) : null;
}

function Replicas({ replication }: { replication: Replication }) {
  const { role, wal_position, receiving, replicas } = replication;
  const state = receiving ? "streaming" : "not streaming";
  const itself = { ...replication, name: "This standby", address: null, state };
  const rows = role === "standby" ? [itself, ...replicas] : replicas;
  return (
    <section class="card" aria-label="Replication">
      <h2>Replication</h2>
      <p>
        A {role} at <code>{wal_position}</code>
        {replicas.length === 0 && ", with no replicas"}.
      </p>
      {rows.length > 0 && (
        <Table heads={["Name", "Address", "State", "Lag", "Delay"]}>
          {rows.map((row) => (
            <tr>
              <td>{row.name}</td>
              <td>{row.address ?? "–"}</td>
              <td>{row.state ?? "–"}</td>
              <td>{formatted(row.lag_bytes, bytes)}</td>
              <td>{formatted(row.lag_seconds, seconds)}</td>
            </tr>
          ))}
        </Table>
      )}
    </section>
  );
}

export function Dashboard() {
  const [samples, fault] = useSamples();
  const last = samples.at(-1);
  // A restart sets counters back, which must not show as a negative rate.
  const rate = (counter: Counter) =>
    samples.map((sample, index) => {
      const before = samples[index - 1];
      if (!before || sample[counter] < before[counter]) return null;
      return (sample[counter] - before[counter]) / (sample.seconds - before.seconds);
    });
  const misses = rate("cache_misses");
  const hitShare = rate("cache_hits").map((hits, index) => {
    const reads = (hits ?? 0) + (misses[index] ?? 0);
    return hits === null ? null : reads === 0 ? 1 : hits / reads;
  });
  return (
    <main class="page">
      {fault && <Problem fault={fault} />}
      <div class="figures four">
        <Figure title="Nodes (estimated)" text={formatted(last?.nodes, number)} />
        <Figure title="Relationships (estimated)" text={formatted(last?.relationships, number)} />
        <Figure title="Size of the graph" text={formatted(last?.graph_bytes, bytes)} />
        <Figure title="Of which indexes" text={formatted(last?.index_bytes, bytes)} />
      </div>
      <div class="figures three">
        <Chart title="Queries a second, on this server" values={rate("queries")} format={number} />
        <Chart title="Transactions a second" values={rate("transactions")} format={number} />
        <Chart title="Cache hits" values={hitShare} format={percent} />
        <Chart title="WAL a second" values={rate("wal_bytes")} format={bytes} />
        <Chart title="Replica lag" values={samples.map(worstLag)} format={bytes} />
        <Chart title="Connections" values={samples.map((s) => s.connections)} format={number} />
      </div>
      {last && <Replicas replication={last.replication} />}
    </main>
  );
}
