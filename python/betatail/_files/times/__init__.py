"""When each row was observed: which columns say so, and what they say."""
