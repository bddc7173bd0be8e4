"""A plan's workbook: the sheets beside its table of stops, and the edits that people make on them."""
