"""Each family's answer in words, its tables of details and its list of plots."""
