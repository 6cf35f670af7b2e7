"""Searching by text, with a real model."""

import pytest
from web import serving

from tendril.backend.sentence_model import SentenceModel
from tendril.errors import CommandError

MODEL = "Xenova/all-MiniLM-L6-v2"
NOTES = ["The moon pulls the ocean.", "Ferns spread by spores.", "Interest rates rose again."]


def test_a_search_takes_text(db, cypher):
    model = SentenceModel(MODEL)
    cypher("CREATE VECTOR INDEX FOR (n:Note) ON n.embedding")
    for note in NOTES:
        cypher("CREATE (:Note {text: $text, embedding: $v})", text=note, v=model.embed(note))
    with serving(db, "--embedding-model", MODEL) as api:
        assert api.get("/session").json()["embeds_text"]
        questions = ["why are there tides", "how plants reproduce " * 500, "central banks"]
        for question, note in zip(questions, NOTES, strict=True):
            found = api.post("/knn_traverse", json={"label": "Note", "text": question, "k": 1})
            assert [row["node"]["properties"]["text"] for row in found.json()["rows"]] == [note]


def test_a_folder_without_a_model_is_reported(tmp_path):
    with pytest.raises(CommandError, match="could not load the model"):
        SentenceModel(str(tmp_path))
