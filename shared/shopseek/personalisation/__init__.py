"""What behaviour adds to a search: the clicks on a query, and the shopper's own taste."""
