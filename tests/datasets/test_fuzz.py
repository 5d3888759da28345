"""A file that is changed at random is read or refused, and never crashes a reader."""

import itertools

import fuzz


def test_mutated_files_are_read_or_refused(tmp_path):
    outcomes = list(itertools.islice(fuzz.trials(tmp_path, 0, fuzz.samples()), 400))
    assert 0 < sum(map(bool, outcomes)) < len(outcomes)


def test_mutated_profiles_and_observers_are_read_or_refused(tmp_path):
    outcomes = list(itertools.islice(fuzz.trials(tmp_path, 0, fuzz.profiles_and_observers()), 150))
    assert 0 < sum(map(bool, outcomes)) < len(outcomes)
