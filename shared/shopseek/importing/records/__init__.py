"""From the cells of a row to a record in product terms, and from records to products with variants."""
