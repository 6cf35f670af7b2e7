"""Turns the text of a search into a vector, where the server was given a model."""

import asyncio
from collections.abc import Sequence

from ..errors import CommandError
from .failures import RequestError


class Embedder:
    def __init__(self, model: str | None) -> None:
        self._model = None
        if model is None:
            return
        try:
            from .sentence_model import SentenceModel
        except ModuleNotFoundError as error:
            raise CommandError(
                f'--embedding-model needs the Python module "{error.name}"',
                hint="Install the package again with its extra [embedding].",
            ) from error
        self._model = SentenceModel(model)

    @property
    def available(self) -> bool:
        return self._model is not None

    async def vector(self, given: Sequence[float] | None, text: str | None) -> Sequence[float]:
        """The vector that was given, or else that of the text."""
        if given is not None:
            return given
        if text is None:
            raise RequestError(400, "a search needs a vector or a text")
        if self._model is None:
            raise RequestError(
                400,
                "this server cannot turn text into a vector",
                hint="Send a vector, or start the server with --embedding-model.",
            )
        # The tokenizer refuses lone surrogates.
        return await asyncio.to_thread(self._model.embed, text.encode(errors="replace").decode())
