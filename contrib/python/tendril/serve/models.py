"""The bodies of requests and responses."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, StrictInt, StrictStr

from ..backend.traversal import MOST_HOPS, Expansion, Name

Count = Annotated[int, Field(ge=0, le=1 << 62)]


class Body(BaseModel):
    # A misspelt field must not pass for an absent one.
    model_config = ConfigDict(extra="forbid")


class Statement(Body):
    query: str = Field(examples=["MATCH (p:Person {name: $name}) RETURN p"])
    params: dict[str, Any] = {}


class CypherRequest(Statement):
    limit: Count | None = Field(None, description="The most rows to return")


class ExplainRequest(Statement):
    analyze: bool = Field(False, description="Run the query, count its rows, and undo its writes")


class KnnRequest(Body):
    label: Name
    vector: list[FiniteFloat] | None = None
    text: str | None = Field(None, description="In place of a vector, if the server has a model")
    k: int = Field(10, ge=1, le=100_000)
    where: str | None = Field(
        None, description="A Cypher condition on `node` that the k nodes must meet"
    )
    params: dict[str, Any] = Field({}, description="The parameters of `where`")
    expand: Annotated[int, Field(ge=0, le=MOST_HOPS)] | Expansion = Field(
        0, description="A number is a depth"
    )
    limit: Count = Field(1000, description="The most rows to return")


class Signal(Body):
    entity: StrictStr | StrictInt
    attribute: str
    value: Any


class IngestRequest(Body):
    signals: list[Signal]
    options: dict[str, Any] = Field({}, description="Those of signals.ingest")


class Rows(BaseModel):
    columns: list[str]
    rows: list[dict[str, Any]]
    truncated: bool = Field(description="Whether there were more rows")


class Fault(BaseModel):
    message: str
    sqlstate: str | None = None
    detail: str | None = None
    hint: str | None = None
    line: int | None = None
    column: int | None = None


class Failure(BaseModel):
    error: Fault


class Health(BaseModel):
    status: Literal["ok"]


class Identity(BaseModel):
    graph: str
    role: str
    key: str | None
    read_only: bool
    embeds_text: bool


class Label(BaseModel):
    name: str
    count: int
    properties: dict[str, list[str]] = Field(description="Their types, from a sample")


class RelationshipType(Label):
    ends: list[dict[Literal["source", "target"], list[str]]]


class Schema(BaseModel):
    graph: str
    labels: list[Label]
    types: list[RelationshipType]
    indexes: list[dict[str, Any]]
    constraints: list[dict[str, Any]]


class Statistics(BaseModel):
    graph: str
    nodes: int | None = Field(description="An estimate; null if the role may not read the graph")
    relationships: int | None
    graph_bytes: int
    index_bytes: int
    queries: int = Field(description="Run by this server since it started")
    transactions: int
    cache_hits: int
    cache_misses: int
    connections: int
    wal_bytes: int


class Replica(BaseModel):
    pid: int
    name: str
    address: str | None
    state: str | None
    sync_state: str | None
    lag_bytes: int | None
    lag_seconds: float | None


class Replication(BaseModel):
    role: Literal["primary", "standby"]
    wal_position: str
    receiving: bool | None = Field(description="On a standby: whether it is streaming WAL")
    lag_bytes: int | None = Field(description="On a standby: WAL received but not replayed")
    lag_seconds: float | None
    replicas: list[Replica]
