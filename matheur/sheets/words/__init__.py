"""What people write in titles and cells, in five languages: words, times, dates, breaks and coordinates."""
