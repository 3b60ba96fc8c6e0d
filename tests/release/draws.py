"""What a call of `sample` draws, in a few numbers. It uses only the public names.

As a script it reads a JSON list of calls, and answers with whichever `samplers` it can import.
"""

import json
import sys
import zlib

import numpy as np

import samplers

_STREAMS = {
    "beta": [(0.3, 0.6), (2, 40)],
    "binomial": [(6, 0.3), (20, 0.8), (500, 0.4)],
    "choice": [(3, 9, True, [0.2, 0.3, 0.5])],
    "dirichlet": [([1, 1, 1],)],
    "integers": [(500,)],
    "normal": [()],
    "permuted": [(range(9),)],
    "random": [()],
    "standard_exponential": [()],
    "standard_gamma": [(0.4,), (30,)],
    "standard_normal": [()],
    "standard_t": [(5,)],
    "uniform": [()],
}


def numpy_streams():
    """A checksum of the generators that the release uses. NumPy may change one between versions."""
    (rng,) = np.random.default_rng(1).spawn(1)
    draws = [
        np.ravel([getattr(rng, method)(*arguments) for _ in range(500)])
        for method, calls in _STREAMS.items()
        for arguments in calls
    ]
    return zlib.crc32(np.concatenate(draws).astype("<f4").tobytes())


def digest(call):
    """For each parameter, a sum that any changed or reordered draw would alter."""
    run = eval(call, vars(samplers).copy())
    return {
        name: float(f"{np.arcsinh(draws).ravel() @ np.linspace(1, 2, draws.size):.12g}")
        for name, draws in run.draws.items()
    }


if __name__ == "__main__":
    print(json.dumps({call: digest(call) for call in json.load(sys.stdin)}))
