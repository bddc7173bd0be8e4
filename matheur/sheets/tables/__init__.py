"""Finding the tables in a file: which is which, where its header is, and which rows are records."""
