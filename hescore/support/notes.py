"""Tell the notes that a user needs to check from those that only report."""


class Routine(str):
    """A reader's note on what the file or the user said, as opposed to what was assumed.

    It is shown when the file is imported or described, and not each time that the file is used.
    """
