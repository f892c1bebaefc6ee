"""The live parts of the pages: each is a function from a request to a reply."""
