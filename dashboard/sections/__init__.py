"""What each page shows for a scenario. The pages and the export both draw on these."""
