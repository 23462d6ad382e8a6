"""Renaming a dataset, and bringing back a removed one."""

import shutil
from pathlib import Path

import pytest

import hescore
from hescore.io.library import Library


@pytest.fixture
def library(tmp_path):
    shutil.copytree(Path(__file__).parents[3] / "formats" / "datasets-1", tmp_path / "datasets")
    return Library(tmp_path / "datasets")


def test_a_renamed_dataset_keeps_its_content_and_answers_to_its_old_names(library):
    before, old = library.open("Autumn", hescore.Signal), library.find("Autumn")
    state = library.state()
    library.rename("Autumn", "Fall")
    assert library.rename("Fall", " Herbst\n").name == "Herbst"
    assert library.state() != state
    for name in (old.reference, "autumn", "Fall", "Herbst"):
        after = library.open(name, hescore.Signal)
        assert (after.name, after.fingerprint, after.notes) == (
            "Herbst",
            before.fingerprint,
            before.notes,
        )


def test_a_name_never_passes_to_other_data(library):
    library.rename("Autumn", "Fall")
    assert library.rename("Dawn", "Autumn").name == "Autumn (2)"
    assert library.rename("Fall", "Autumn").name == "Autumn"
    with pytest.raises(hescore.InputError, match="The name is empty"):
        library.rename("Autumn", " ")


def test_a_removed_dataset_comes_back_until_it_is_purged(library):
    entry = library.remove("Dawn", restorable=True)
    assert entry.id not in library.ids()
    assert library.restore(entry.id) == entry
    library.purge(library.remove("Dawn", restorable=True).id)
    assert len(list(library.folder.iterdir())) == 2
    with pytest.raises(hescore.InputError, match="no longer be restored"):
        library.restore(entry.id)
