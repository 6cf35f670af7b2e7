"""A sentence-transformers model in its ONNX form, which runs without PyTorch."""

import json
from pathlib import Path
from typing import Any

import huggingface_hub
import numpy as np
import onnxruntime
import tokenizers

from ..errors import CommandError

_MOST_TOKENS = 512


def _find(model: str, name: str) -> str | None:
    if Path(model).is_dir():
        path = Path(model, name)
        return str(path) if path.exists() else None
    try:
        return huggingface_hub.hf_hub_download(model, name)
    except huggingface_hub.errors.EntryNotFoundError:
        return None


def _settings(model: str, name: str) -> dict[str, Any]:
    path = _find(model, name)
    return dict(json.loads(Path(path).read_bytes())) if path else {}


class SentenceModel:
    def __init__(self, model: str) -> None:
        try:
            network = _find(model, "onnx/model.onnx") or _find(model, "model.onnx")
            vocabulary = _find(model, "tokenizer.json")
            if not network or not vocabulary:
                raise FileNotFoundError("onnx/model.onnx or tokenizer.json was not found")
            self._session = onnxruntime.InferenceSession(network)
            self._tokenizer = tokenizers.Tokenizer.from_file(vocabulary).compile()
            pooling = _settings(model, "1_Pooling/config.json")
            length = _settings(model, "sentence_bert_config.json").get("max_seq_length")
        except Exception as error:  # These libraries' errors have no narrower base.
            raise CommandError(f'could not load the model "{model}"', detail=str(error)) from error
        self._pools_first_token = bool(pooling.get("pooling_mode_cls_token"))
        self._truncation = tokenizers.Truncation(length or _MOST_TOKENS)

    def embed(self, text: str) -> list[float]:
        """A vector of length 1."""
        tokens = self._tokenizer.encode(text, padding=None, truncation=self._truncation)
        known = {
            "input_ids": tokens.ids,
            "attention_mask": tokens.attention_mask,
            "token_type_ids": tokens.type_ids,
        }
        inputs = {
            wanted.name: np.array([known[wanted.name]], dtype=np.int64)
            for wanted in self._session.get_inputs()
        }
        states = self._session.run(None, inputs)[0][0]
        vector = states[0] if self._pools_first_token else states.mean(axis=0)
        return [float(number) for number in vector / np.linalg.norm(vector)]
