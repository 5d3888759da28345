"""Tell a row of settings, such as "250, 1, Scale", from a point with a note beside it.

Only a point with a word of its own is in doubt.

1. It is a setting, and is skipped, if the word names one and the wavelength is out of step. At
   either end of the table, a setting's bare name is enough.
2. Any other that breaks the sequence of the wavelengths could be either, and is refused.
"""

import bisect
import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault, warn
from catcheck_datasets.readers import wavelengths
from catcheck_datasets.readers.numbers import are_plain_numbers
from catcheck_datasets.readers.spectra.finder import statements
from catcheck_datasets.readers.spectra.finder.locating import is_text
from catcheck_datasets.readers.spectra.finder.tables import Series, SpectralTable

OUT_OF_STEP, OUT_OF_SEQUENCE = 0.5, 3  # steps from where a wavelength is expected

_SETTING = re.compile(
    r"(?<![a-z])(?:scal(?:e|ing)|gain|offset|integration|exposure|averag(?:es|ing)|scans|boxcar"
    r"|smoothing|settings?)(?: time| factor| width)?(?![a-z])",
    re.IGNORECASE,
)


def without_settings(
    table: SpectralTable, series: list[Series], axis: int, remarks: Sequence[Series]
) -> list[Series]:
    """The series without the points that are settings. The user is warned of them.

    `axis` is the index of the series of wavelengths. `remarks` are the rows of words beneath a
    table that runs across.
    """
    source, nm = table.sheet.source, series[axis]
    later = [] if table.location.across else series[axis + 2 :]
    worded = _own_words(series[:axis], [*later, *remarks])
    if not worded:
        return series
    numbers = wavelengths.values_of(nm.cells)
    plain = [k for k in np.flatnonzero(np.isfinite(numbers)).tolist() if k not in worded]
    if len(plain) < 3:
        return series
    has_sequence = wavelengths.is_ordered(numbers[plain])
    direction = np.sign(np.median(np.diff(numbers[plain])))

    def describe(k: int) -> str:
        return f"the point at {nm.cells[k]:.40} is marked '{worded[k][1]:.40}'"

    settings = []
    for k, (line, words) in sorted(worded.items()):
        if math.isnan(numbers[k]):  # a mistyped wavelength gets its own error
            continue
        miss = _steps_off(numbers, plain, k, direction)
        name = statements.without_units(words) or words.strip("()[]")
        is_bare_at_end = _SETTING.fullmatch(name) and not plain[0] < k < plain[-1]
        if is_bare_at_end or (_SETTING.search(words) and miss > OUT_OF_STEP):
            settings.append(k)
        elif has_sequence and miss > OUT_OF_SEQUENCE:
            cause = (
                f"{describe(k)} and breaks the sequence of the wavelengths. Remove the point if "
                "it is a setting, or the word if it is a measurement."
            )
            raise fault(source, line, cause)
    if not settings:
        return series
    more = f" Nor are {len(settings) - 1:,} more like it." if len(settings) > 1 else ""
    warn(
        f"{source}, line {worded[settings[0]][0]}: {describe(settings[0])}, so it is taken for a "
        f"setting, and not read.{more} Remove the word to have it read."
    )
    kept = sorted(set(range(len(nm.cells))) - set(settings))
    return [each.at(kept) for each in series]


def _own_words(before: list[Series], after: list[Series]) -> dict[int, tuple[int, str]]:
    """The line and the text of each point's remark, by the point's index.

    `before` are the series before the wavelengths, and `after` those after the first values. Labels
    and flags that most points have are no remarks.
    """
    found: dict[int, tuple[int, str]] = {}
    for index, each in enumerate([*before, *after]):
        if are_plain_numbers(each.cells):
            continue
        uses, half = Counter(filter(None, each.cells)), len(each.cells) / 2
        own = set(filter(is_text, uses))
        if uses.total() < half:
            own = set(uses)  # with the 3 of "Gain, 3"
        elif sum(uses[word] for word in own) >= half:  # labels, or flags such as "ok"
            own = {word for word in own if uses[word] == 1}
            own = own if len(own) < half else set(filter(_SETTING.search, own))
        elif index >= len(before) and uses.total() - sum(uses[word] for word in own) >= half:
            continue  # a word among values gets its own error
        for k, cell in enumerate(each.cells):
            if cell in own and (k in found or (is_text(cell) and any(map(str.isalpha, cell)))):
                line, words = found.get(k, (each.lines[k], ""))
                found[k] = line, f"{words} {cell}".strip()[:300]
    return found


def _steps_off(numbers: Floats, plain: list[int], k: int, direction: float) -> float:
    """How many steps the wavelength at `k` lies from where the `plain` points would have it."""
    index = bisect.bisect(plain, k)
    before, after = plain[max(index - 2, 0) : index][::-1], plain[index : index + 2]
    if before and after:
        one, other = numbers[before[0]], numbers[after[0]]
        if (other - one) * direction > 0:  # or else another spectrum starts here
            return 0 if min(one, other) <= numbers[k] <= max(one, other) else math.inf
    misses = [math.inf]
    for end, inner in (pair for pair in (before, after) if len(pair) == 2):
        if step := (numbers[end] - numbers[inner]) / (end - inner):
            misses.append(abs((numbers[k] - numbers[end]) / step - (k - end)))
    return min(misses)
