"""Tables as people make them, whether they come from CSV, a workbook or a data frame."""
