"""Read files of any format as tables, without interpreting their columns."""
