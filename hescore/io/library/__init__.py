"""The datasets that the user has imported."""

from hescore.io.library.catalogue import LONGEST_NAME, Library, LibraryEntry, reference, refers_to

__all__ = ["LONGEST_NAME", "Library", "LibraryEntry", "reference", "refers_to"]
