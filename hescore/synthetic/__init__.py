"""Made-up signals for trying the tool, always labelled so."""
