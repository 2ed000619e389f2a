"""Drive the real `spleeter` package. It runs in that package's environment, without mimt.

python -m benchmarks.spleeter_package save MODELS 5stems
python -m benchmarks.spleeter_package separate MODELS 5stems MIX.npy STEMS.npz
"""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from tests.separation import random_spleeter

os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"


def save(models: str, release: str) -> None:
    """Have TensorFlow write a checkpoint of the package's own network, with random weights."""
    import tensorflow.compat.v1 as tf
    from spleeter.model import EstimatorSpecBuilder, InputProviderFactory
    from spleeter.utils.configuration import load_configuration

    settings = load_configuration(f"spleeter:{release}")
    with tf.Graph().as_default(), tf.Session() as session:
        inputs = InputProviderFactory.get(settings).get_input_dict_placeholders()
        EstimatorSpecBuilder(inputs, settings).build_predict_model()
        variables = tf.global_variables()
        session.run(tf.train.get_or_create_global_step().initializer)
        values: dict[Any, np.ndarray] = {
            v.initializer.inputs[1]: random_spleeter.tensor(v.op.name, tuple(v.shape.as_list()))
            for v in variables
        }
        session.run([variable.initializer for variable in variables], values)
        Path(models, release).mkdir(parents=True, exist_ok=True)
        saver = tf.train.Saver(save_relative_paths=True)
        saver.save(session, str(Path(models, release, "model")), write_meta_graph=False)


def separate(models: str, release: str, mix: str, stems: str) -> None:
    os.environ["MODEL_PATH"] = models  # read when the package is imported
    from spleeter.separator import Separator

    if not Path(models, release, "model.index").is_file():  # the package would download it
        sys.exit(f"{models}: it has no {release}")
    separator = Separator(f"spleeter:{release}", multiprocess=False)
    separator._params["mask_extension"] = "average"
    np.savez(stems, **separator.separate(np.load(mix)))


if __name__ == "__main__":
    if sys.argv[1] == "save":
        save(*sys.argv[2:])
    else:
        separate(*sys.argv[2:])
