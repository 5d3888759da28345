"""What a table of colours says of its white, scale and curve, in keywords, notes or headings."""

import re
from collections.abc import Sequence

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import fault, notice, warn
from catcheck_datasets.given_colours import StatedWhite
from catcheck_datasets.light import (
    ALIASES,
    ICC_D50,
    TABULATED,
    illuminant_whites,
    illuminant_with_white,
)
from catcheck_datasets.readers.numbers import to_number
from catcheck_datasets.readers.tables.headed import HeadedTable

_OBSERVERS = {"2": "1931", "1931": "1931", "10": "1964", "1964": "1964"}

# Each pattern finds a key, and captures the value after it.
_IS = r"""[\s,;:="']+"""
_CIE = r"(?:CIE[\s_]*)?(?:(?:standard\s)?illuminant\s)?"
_LIGHT_KEY = r"(?<![a-z_])illumina(?:nt|tion)(?:[ _]?name)?(?:\W{1,3}observer)?"
_OBSERVER_KEY = r"(?<![a-z])observer(?:[ _]?angle)?"
_LIGHT = rf"{_LIGHT_KEY}{_IS}{_CIE}(?!observer|(?-i:an? [a-z]))([a-z\d]+(?:[-.][a-z\d]+)*)"
_OBSERVER = (
    rf"(?:{_OBSERVER_KEY}{_IS}{_CIE}(?![a-z]+\d*\s?/)"
    rf"|{_LIGHT_KEY}{_IS}{_CIE}[a-z]+\d*\s?[/_, ]\s?(?=(?:2|10)(?!\d)))"  # as in D65/10°
    r"(\d+|[a-z]+)"
)
_WHITE = rf"^\W*(?:(?:illuminant|reference)[ _]white|white)(?:[ _]?point)?(?:[ _]xyz?)?{_IS}(.+)"
_LUMINANCE = rf"^LUMINANCE_XYZ_CDM2{_IS}(.+)"
_IS_NORMALISED = rf"^NORMALIZED_TO_Y_100{_IS}(\w+)"

# In the heading of a colour's first column, such as "L* (D65/10°)".
# Other names than those of daylight could be a unit or a sample, unless they fill their brackets.
_LIGHT_IN_HEADING = re.compile(
    r"""
    ( (?<![A-Za-z\d]) D\d\d (?!\d) | (?<=[(\[]) (?:FL?\d+|[ACE]) (?=[)\]]|[\s/,]+(?:2|10)\b) )
    (?: [\s/,_)\]]+ (2|10) (?![\d.]) )?
    """,
    re.VERBOSE | re.IGNORECASE,
)
_CONTRADICTORY_WHITES = 0.004  # in x and y, between a named light and a stated white

# In the headings of R, G and B.
_SAYS_ENCODED = re.compile(r"encoded|gamma|non.?lin|['′]", re.IGNORECASE)
_SAYS_LINEAR = re.compile(
    r"(?<![a-z])(?<!non.)lin(?:ear)?(?![a-z])|lin(?:ear)?[rgb]\b", re.IGNORECASE
)
_NEGATION = re.compile(r"\b(?:no|not|without|removed|undone)\b|gamma\W*1(?:\.0*)?(?![\d.])", re.I)
_BITS = re.compile(r"^(?!.*(?:float|half)).*?(?<!\d)(8|10|12|14|16).?bit", re.IGNORECASE)
_FULL_SCALE = re.compile(r"(?<![\d.])(100|255|1023|4095|65535)(?!\d)")


class Statements:
    """What a table of colours states about itself, gathered from its notes and headings.

    Columns headed "illuminant" or "observer" count as notes. Statements that conflict are refused
    when they are asked for.
    """

    def __init__(self, table: HeadedTable) -> None:
        self._source = table.source
        self._headings = [table.heading.cells[column] for column in table.columns.indices]
        self._notes = [" ".join(row.cells)[:1000] for row in table.notes]
        for column, heading in enumerate(table.heading.cells):
            if re.fullmatch(f"{_LIGHT_KEY}|{_OBSERVER_KEY}", heading, re.IGNORECASE):
                self._notes += [f"{heading} {cell}" for cell in sorted(set(table.cells_of(column)))]
        self._lights_in_heading = _LIGHT_IN_HEADING.findall(self._headings[0])
        self._notes += [
            f"Illuminant {light.upper()} {angle}" for light, angle in self._lights_in_heading
        ]
        for value in self._values(_WHITE):  # as in "White point: D65"
            name = re.split(r"[^\w.-]", value.removeprefix("CIE "))[0]
            if ALIASES.get(name, name) in TABULATED and not re.match(r"A [A-Z]", value):
                self._notes.append(f"Illuminant {value}")

    @property
    def _is_from_argyll(self) -> bool:
        """Whether the file is one of ArgyllCMS's charts, of the type CTI1, CTI2 or CTI3."""
        return any(note.strip() in ("CTI1", "CTI2", "CTI3") for note in self._notes)

    @property
    def has_lab_under_d50(self) -> bool:
        """Whether L, a, b are relative to D50, as in an ArgyllCMS file that names no illuminant.

        ArgyllCMS writes them so, whatever light the chart was under.
        """
        return self._is_from_argyll and not self._values(_LIGHT)

    def white(self) -> StatedWhite | None:
        """The table's white at Y = 100: by its numbers, or else by an illuminant's name.

        It is D50 if only the 1964 observer is stated. It is None if nothing is stated, or the
        illuminant is not known.
        """
        observer = self._observer()
        numbers = self._numbers(_WHITE, "white", (2, 3)) or self._luminance()
        names = [ALIASES.get(name, name) for name in self._values(_LIGHT)]
        if len(numbers) > 1:
            xyz = _white_from(numbers)
            white = StatedWhite(xyz, illuminant_with_white(xyz, observer), observer)
            if self._lights_in_heading and not self.has_lab_under_d50:
                self._warn_unless_white_of(names[-1], white)
            return white
        known = self._only("illuminant", [name for name in names if name in TABULATED])
        if names and not known:
            warn(
                f"{self._source}: its illuminant '{names[0]:.40}' is not known, and is not used. "
                "State a CIE illuminant, or add a note such as 'WHITE_POINT_XYZ 95.05 100 108.9'."
            )
            return None
        if not known and observer == "1931":
            return None
        light = known or "D50"  # the usual one, where only the observer is stated
        is_icc = (light, observer) == ("D50", "1931")
        xy = illuminant_whites(observer)[light].tolist()
        xyz = np.array(ICC_D50.white) if is_icc else _white_from(xy)
        return StatedWhite(xyz, light, observer, is_by_name=True)

    def _warn_unless_white_of(self, light: str, white: StatedWhite) -> None:
        """Warn if the white in the notes is not that of the `light` that the heading names."""
        xy = illuminant_whites(white.observer).get(light)
        if xy is not None and np.abs(xy - chromaticity(white.xyz)).max() > _CONTRADICTORY_WHITES:
            warn(
                f"{self._source}: its heading says {light}, but its notes' white, {white}, is used."
            )

    def y_of_white(self, brightest: float) -> float | None:
        """The Y that white has on the table's scale, if it says. `brightest` is its largest Y."""
        answer = self._only("NORMALIZED_TO_Y_100", self._values(_IS_NORMALISED))
        stated = self._luminance()
        luminance = stated[len(stated) // 2] if stated else brightest
        is_nearer = bool(stated) and abs(brightest - luminance) < abs(brightest - 100)
        if luminance <= 0 or not (answer == "NO" if answer else is_nearer):
            return 100 if answer or stated or self._is_from_argyll else None
        whose = "its white" if stated else "its brightest colour"
        notice(
            f"{self._source}: it is scaled so that {whose}, at {luminance:g} cd/m², has Y = 100."
        )
        return luminance

    def is_encoded(self) -> bool | None:
        """Whether a curve must make R, G and B linear, if their headings say."""
        headings = " ".join(self._headings)
        says_encoded, says_linear = _SAYS_ENCODED.search(headings), _SAYS_LINEAR.search(headings)
        if _NEGATION.search(headings) or (says_encoded and says_linear):
            return None
        if says_encoded or says_linear:
            return bool(says_encoded)
        # Code values, and the device values of ArgyllCMS, are what a display is sent.
        return True if self._is_from_argyll or (self.rgb_of_white() or 0) > 100 else None

    def rgb_of_white(self) -> float | None:
        """The value that R, G and B have in white, if the table says."""
        headings = " ".join(self._headings)
        if bits := _BITS.search(headings):
            return float(2 ** int(bits[1]) - 1)
        if stated := _FULL_SCALE.search(headings):
            return float(stated[1])
        is_percent = re.search("%|percent", headings, re.IGNORECASE)
        return 100 if is_percent or self._is_from_argyll else None

    def _observer(self) -> str:
        """The stated observer, "1931" or "1964". It is "1931" if no known one is stated."""
        stated = [_OBSERVERS.get(word, word) for word in self._values(_OBSERVER)]
        known = self._only("observer", [word for word in stated if word in _OBSERVERS])
        if stated and not known:
            warn(f"{self._source}: its observer '{stated[0]:.40}' is not known. 1931 is used.")
        return known or "1931"

    def _luminance(self) -> list[float]:
        """The white in LUMINANCE_XYZ_CDM2, in cd/m²: its Y, its X, Y and Z, or nothing."""
        return self._numbers(_LUMINANCE, "LUMINANCE_XYZ_CDM2", (1, 3))

    def _numbers(self, pattern: str, what: str, counts: tuple[int, ...]) -> list[float]:
        """The numbers of a white that `pattern` finds in the notes, or an empty list.

        They must be positive, and as many as one of `counts`. `what` names them in the error.
        """
        values = [re.sub(r"\b[XYZ]\s*=\s*", "", each) for each in self._values(pattern)]
        text = self._only(what, [each for each in values if each and not each[0].isalpha()])
        words = re.split(r"[\s;]+|,\s|,(?=\d+\.)", text.strip(" \"'()[]"))
        numbers = [to_number(word) or 0.0 for word in words] if text else []
        is_sound = len(numbers) in counts and all(1e-9 < number < 1e9 for number in numbers)
        if text and not (is_sound and (len(numbers) != 2 or sum(numbers) < 1)):
            cause = f"its {what} '{text:.60}' is no white. It needs X, Y and Z, each above 0."
            raise fault(self._source, None, cause)
        return numbers

    def _values(self, pattern: str) -> list[str]:
        """All that `pattern` captures in the notes, in upper case."""
        find = re.compile(pattern, re.IGNORECASE).findall
        return [value.upper() for note in self._notes for value in find(note)]

    def _only(self, what: str, values: list[str]) -> str:
        """The one value stated for `what`, or an empty text. Two that differ are refused."""
        distinct = list(dict.fromkeys(values))
        if len(distinct) > 1:
            cause = f"its {what} is stated as both {distinct[0]:.40} and {distinct[1]:.40}."
            raise fault(self._source, None, f"{cause} Keep the colours of one in a file.")
        return distinct[0] if distinct else ""


def _white_from(numbers: Sequence[float]) -> Floats:
    """A white's XYZ at Y = 100, from its x, y or from its X, Y, Z on any scale."""
    xyz = np.array([*numbers, 1 - sum(numbers)][:3])
    return xyz * (100 / xyz[1])
