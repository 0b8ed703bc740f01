"""What an import does with the products that the catalog already holds."""
