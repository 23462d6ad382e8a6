"""The whole answer to each question, put together once.

Each folder holds one question: its options, its sentences, its charts, and the function that
makes its `Report` from a `Request`. The command, the page, the notebook and the export only
render a report, and add no judgement of their own.
"""
