"""A short run of `python -m fuzz`, and what long ones have found."""

import pytest

import bap
from fuzz.samples import SAMPLES
from fuzz.trial import as_bytes, read, try_seed


@pytest.mark.parametrize(("option", "sample"), SAMPLES, ids=range(len(SAMPLES)))
def test_the_samples_are_sound(folder, option, sample):
    assert read(option, as_bytes(sample), folder, timezone="America/New_York")


def test_damaged_files_are_read_or_refused(folder, monkeypatch):
    monkeypatch.setattr("fuzz.trial.LONGEST_SECONDS", 60)
    assert 50 < sum(try_seed(seed, folder) for seed in range(400)) < 350


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("calls", "eta,loa,x\n0,90,B1: 7", "no column for the handling"),
        ("tide", f"Zone: Asia{'/a' * 450}\ntime,height\n0,1\n6,2", "cannot tell the zone"),
    ],
    ids=lambda value: value[:20],
)
def test_what_fuzzing_found(folder, option, text, words):
    with pytest.raises(bap.InputError, match=words):
        read(option, text.encode(), folder, timezone="UTC")
