"""How the bytes of a file become text."""

import codecs

import bs4.dammit
import pytest

from catcheck_datasets.readers.opening import NothingFound, decode

TEXT = "Wellenlänge;µW\n380;1,5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_the_usual_encodings_give_the_same_text(encoding):
    assert decode(TEXT.encode(encoding), "lamp") == TEXT


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_needs_its_mark(encoding):
    assert decode(f"\ufeff{TEXT}".encode(encoding), "lamp") == TEXT
    with pytest.raises(NothingFound, match="UTF-8"):
        decode(TEXT.encode(encoding), "lamp")


def test_padding_is_dropped_but_a_hole_in_a_number_is_refused():
    assert decode(b"lamp\0\0,\0\0 380\0\n\0\0\x1a", "lamp") == "lamp, 380\n"
    with pytest.raises(NothingFound):
        decode(b"380,1\0\0.5\n", "lamp")


@pytest.mark.parametrize("data", [b"", codecs.BOM_UTF8, "波長、380".encode("shift-jis")])
def test_no_detector_is_asked_and_nothing_is_logged(data, monkeypatch, caplog):
    monkeypatch.setattr(bs4.dammit, "_chardet_dammit", pytest.fail)
    assert decode(data, "lamp").endswith("380" if data[3:] else "")
    assert not caplog.records
