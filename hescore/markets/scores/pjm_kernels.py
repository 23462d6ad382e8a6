"""The compiled kernel for PJM's performance score since October 2025.

``signals`` is windows × samples, ``responses_mw`` is windows × samples × bids, and ``bids_mw`` is
windows × bids. The samples are 10 s apart.
"""

import numpy as np

from hescore.support.arrays import Floats
from hescore.support.compiled import kernel, prefer_widest_vectors


@kernel
def score_2025(signals: Floats, responses_mw: Floats, bids_mw: Floats, samples: int) -> Floats:
    """Return the score used since October 2025, as parts × windows × bids.

    Each part of a window is ``samples`` long. Its score is 1 − mean error / (mean|signal|/2 + 1/2),
    and may be negative. A sample's error is a share of the bid, and is taken from the response at
    that time or 10 s later, whichever is closer to the request.
    """
    prefer_widest_vectors()
    windows, length, count = responses_mw.shape
    scores, errors = np.empty((length // samples, windows, count)), np.empty(count)
    for window in range(windows):
        bids = bids_mw[window].copy()
        for part in range(length // samples):
            total_signal = 0.0
            errors[:] = 0.0
            for sample in range(part * samples, (part + 1) * samples):
                signal = signals[window, sample]
                now, later = np.uint64(sample), np.uint64(min(sample + 1, length - 1))
                total_signal += abs(signal)
                for bid in range(count):
                    asked = signal * bids[bid]
                    errors[bid] += min(
                        abs(responses_mw[window, now, bid] - asked),
                        abs(responses_mw[window, later, bid] - asked),
                    )
            for bid in range(count):
                scores[part, window, bid] = 1 - errors[bid] / (
                    bids[bid] * (total_signal + samples) / 2
                )
    return scores
