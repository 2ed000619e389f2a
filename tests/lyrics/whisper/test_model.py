"""The graphs, on a small Whisper with random weights, against the same sums in NumPy."""

import json

import numpy as np
import pytest
from safetensors.numpy import save_file
from scipy.special import erf, softmax
from tokenizers import Tokenizer, decoders, models, pre_tokenizers

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.lyrics.ear.listener import Listener
from mimt.lyrics.ear.passages import Passage
from mimt.lyrics.whisper.checkpoint import find_checkpoint
from mimt.lyrics.whisper.model import Whisper
from mimt.lyrics.whisper.spectrogram import log_mel
from mimt.runtime import networks
from mimt.runtime.progress import no_progress

WIDTH, HEADS, BANDS = 32, 2, 8
CONFIG = {
    "model_type": "whisper", "d_model": WIDTH, "num_mel_bins": BANDS, "max_target_positions": 24,
    "encoder_layers": 1, "decoder_layers": 1, "encoder_attention_heads": HEADS,
    "decoder_attention_heads": HEADS, "eos_token_id": 256, "decoder_start_token_id": 257,
    "lang_to_id": {"<|en|>": 258}, "task_to_id": {"transcribe": 259},
    "no_timestamps_token_id": 261, "alignment_heads": [[0, 1]],
}  # fmt: skip
SOUND = np.random.default_rng(0).normal(0, 0.1, 16_000).astype(np.float32)


def random_weights():
    shapes = {"encoder.conv1": (WIDTH, BANDS, 3), "encoder.conv2": (WIDTH, WIDTH, 3)}
    for side, kinds in (("encoder", ["self"]), ("decoder", ["self", "encoder"])):
        layer = f"{side}.layers.0"
        shapes |= {
            f"{layer}.{k}_attn.{p}_proj": (WIDTH, WIDTH) for k in kinds for p in [*"qkv", "out"]
        }
        shapes |= {f"{layer}.{k}_attn_layer_norm": (WIDTH,) for k in kinds}
        shapes |= {f"{layer}.final_layer_norm": (WIDTH,), f"{side}.layer_norm": (WIDTH,)}
        shapes |= {f"{layer}.fc1": (64, WIDTH), f"{layer}.fc2": (WIDTH, 64)}
        shapes[f"{side}.embed_positions"] = (1500 if side == "encoder" else 24, WIDTH)
    shapes["decoder.embed_tokens"] = (262, WIDTH)
    rng, weights = np.random.default_rng(1), {}
    for name, shape in shapes.items():
        weights[f"{name}.weight"] = rng.normal(len(shape) == 1, 0.2, shape)
        weights[f"{name}.bias"] = rng.normal(0, 0.1, shape[0]) * ("k_proj" not in name)
    return {name: values.astype(np.float32) for name, values in weights.items()}


W = random_weights()


def gelu(x):
    return x * (1 + erf(x / 2**0.5)) / 2


def linear(x, name):
    return x @ W[f"{name}.weight"].T + W[f"{name}.bias"]


def norm(x, name):
    x = (x - x.mean(-1, keepdims=True)) / np.sqrt(x.var(-1, keepdims=True) + 1e-5)
    return x * W[f"{name}.weight"] + W[f"{name}.bias"]


def attend(x, name, source=None, mask=0):
    own = norm(x, f"{name}_layer_norm")
    q, k, v = (
        linear(rows, f"{name}.{kind}_proj").reshape(len(rows), HEADS, -1).swapaxes(0, 1)
        for kind, rows in zip("qkv", [own, *[own if source is None else source] * 2], strict=True)
    )
    weights = softmax(q @ k.swapaxes(1, 2) / 4 + mask, axis=-1)
    return x + linear((weights @ v).swapaxes(0, 1).reshape(x.shape), f"{name}.out_proj"), weights


def finish(x, side):
    inner = linear(norm(x, f"{side}.layers.0.final_layer_norm"), f"{side}.layers.0.fc1")
    return norm(x + linear(gelu(inner), f"{side}.layers.0.fc2"), f"{side}.layer_norm")


def reference(tokens):
    x = log_mel(SOUND, BANDS).T
    for name, stride in (("encoder.conv1", 1), ("encoder.conv2", 2)):
        taps = np.lib.stride_tricks.sliding_window_view(np.pad(x, ((1, 1), (0, 0))), 3, axis=0)
        x = gelu(np.einsum("tik,oik->to", taps[::stride], W[f"{name}.weight"]) + W[f"{name}.bias"])
    x, _ = attend(x + W["encoder.embed_positions.weight"], "encoder.layers.0.self_attn")
    y = (
        W["decoder.embed_tokens.weight"][tokens]
        + W["decoder.embed_positions.weight"][: len(tokens)]
    )
    y, _ = attend(y, "decoder.layers.0.self_attn", mask=np.triu(np.full((len(y),) * 2, -1e9), 1))
    y, weights = attend(y, "decoder.layers.0.encoder_attn", finish(x, "encoder"))
    return finish(y, "decoder") @ W["decoder.embed_tokens.weight"].T, weights[1]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(networks, "user_cache_path", lambda name: tmp_path / "cache")
    save_file({f"model.{name}": w for name, w in W.items()}, tmp_path / "model.safetensors")
    (tmp_path / "config.json").write_text(json.dumps(CONFIG))
    (tmp_path / "generation_config.json").write_text("{}")
    letters = sorted(pre_tokenizers.ByteLevel.alphabet())
    tokenizer = Tokenizer(models.BPE({letter: n for n, letter in enumerate(letters)}, []))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = decoders.ByteLevel()
    tokenizer.add_special_tokens(["<|endoftext|>"])
    tokenizer.save(str(tmp_path / "tokenizer.json"))
    return tmp_path


def opened(folder):
    return Whisper(find_checkpoint(str(folder), no_progress), "cpu")


def test_the_graphs_compute_whisper_at_once_and_token_by_token(folder):
    whisper, tokens = opened(folder), [257, 5, 70, 9]
    decoder, (logits, weights) = whisper.decoder(whisper.encode(SOUND)), reference(tokens)
    found, attention = decoder.begin(tokens)
    np.testing.assert_allclose(found, logits, atol=0.1)
    np.testing.assert_allclose(attention[0], weights, rtol=0.15)
    decoder.begin(tokens[:2])
    decoder.extend([33, 70], [0, 0])
    np.testing.assert_allclose(decoder.extend([9, 9], [1, 0])[0], logits[-1], atol=0.1)


def test_a_text_stays_text_and_is_cut_to_what_the_model_can_hold(folder):
    listener = Listener(opened(folder), Recording(SOUND, 16_000), 60)
    attention = listener.attention(Passage(60, 61, ()), "en", "é<|endoftext|> and much more")
    assert attention.spans[:4].tolist() == [[0, 1], [0, 1], [1, 2], [2, 3]]
    assert attention.weights.shape == (20, 1500)


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("model.safetensors", "cut short", "cannot load the model"),
        ("config.json", '{"model_type": "bert"}', "not a Whisper model"),
        ("config.json", "[", "not a model's config"),
        ("tokenizer.json", None, "it lacks tokenizer.json"),
    ],
)
def test_a_damaged_model_is_named_in_one_line(folder, file, content, cause):
    (folder / file).write_text(content) if content else (folder / file).unlink()
    with pytest.raises(MimtError, match=f"^{folder}.*{cause}.*$"):
        opened(folder)


def test_without_a_network_one_line_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    with pytest.raises(MimtError, match=r"^cannot fetch openai/whisper-tiny .*go online once"):
        find_checkpoint("tiny", no_progress)


def test_a_tone_of_1_khz_lies_in_the_band_at_15_mel():
    mel = log_mel(np.sin(2 * np.pi * 1000 * np.arange(16_000) / 16_000).astype(np.float32), 80)
    # 8 kHz is 45.25 mel, and the first of 80 bands is centred one step of 81 above nothing.
    assert (mel.shape, mel[:, 50].argmax()) == ((80, 3000), round(15 / 45.25 * 81) - 1)
