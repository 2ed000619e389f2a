"""Whisper's tokens: pieces of text, and the special ones that steer it."""

from collections.abc import Sequence

from mimt.lyrics.whisper.checkpoint import Checkpoint


class Vocabulary:
    """Text has the numbers below `end`. `banned` are brackets, notes and other captions' signs."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        from tokenizers import Tokenizer

        config = checkpoint.config
        self._tokenizer = Tokenizer.from_file(str(checkpoint.folder / "tokenizer.json"))
        # A sheet that holds "<|en|>" means those six characters.
        self._tokenizer.encode_special_tokens = True
        self.start: int = config["decoder_start_token_id"]
        self.end: int = config["eos_token_id"]
        self.untimed: int = config["no_timestamps_token_id"]
        self.no_speech = self.untimed - 1
        self.longest: int = config["max_target_positions"]
        self.banned = [token for token in config.get("suppress_tokens") or () if token < self.end]
        self.languages: dict[str, int] = {
            name.strip("<|>"): token for name, token in (config.get("lang_to_id") or {}).items()
        }
        self._tasks: dict[str, int] = config.get("task_to_id") or {}

    def opening(self, language: str) -> list[int]:
        """Return the tokens that ask for a transcript. A model for English alone names none."""
        task = [self.languages[language], self._tasks["transcribe"]] if self.languages else []
        return [self.start, *task]

    def tokens(self, text: str) -> list[int]:
        return self._tokenizer.encode(text, add_special_tokens=False).ids

    def pieces(self, text: str) -> list[tuple[int, int, int]]:
        """Return each token, with where its characters begin and end in the text."""
        found = self._tokenizer.encode(text, add_special_tokens=False)
        return [(token, *span) for token, span in zip(found.ids, found.offsets, strict=True)]

    def text(self, tokens: Sequence[int]) -> str:
        return self._tokenizer.decode([token for token in tokens if token < self.end])
